#include "server/storage/postgres_pool.h"

#include "core/model/status_macros.h"

namespace gridlevel {

absl::Status PgPool::With(absl::FunctionRef<absl::Status(PgConnection&)> body) {
  GRIDLEVEL_TRY(AwaitTurn());
  absl::Status status = Lend(body);
  EndTurn(status);
  return status;
}

absl::StatusOr<PgRows> PgPool::Run(const char* sql, std::initializer_list<PgValue> values) {
  absl::StatusOr<PgRows> rows;
  GRIDLEVEL_TRY(With(
      [&](PgConnection& connection) { return (rows = connection.Run(sql, values)).status(); }));
  return rows;
}

// Needs no limit of its own, since each call that it waits for has one.
absl::Status PgPool::AwaitTurn() {
  const MutexLock lock(mutex_);
  if (lent_ < options_.size) {
    ++lent_;
    return absl::OkStatus();
  }
  Waiter waiter;
  waiters_.push_back(&waiter);
  while (!waiter.answer) waiter.answered.Wait(mutex_);
  return *waiter.answer;
}

void PgPool::EndTurn(const absl::Status& outcome) {
  const MutexLock lock(mutex_);
  // Otherwise each waiter in turn would sit through a timeout of its own.
  const bool fail_all = absl::IsUnavailable(outcome);
  while (!waiters_.empty()) {
    Waiter& next = *waiters_.front();
    waiters_.pop_front();
    next.answer = fail_all ? outcome : absl::OkStatus();
    next.answered.NotifyOne();
    if (!fail_all) return;  // The turn has passed to it.
  }
  --lent_;
}

absl::Status PgPool::Lend(absl::FunctionRef<absl::Status(PgConnection&)> body) {
  GRIDLEVEL_TRY_ASSIGN(std::unique_ptr<PgConnection> connection, WorkingConnection());
  absl::Status status = body(*connection);
  if (absl::IsUnavailable(status)) {
    CloseIdle();
  } else if (!connection->InTransaction() || connection->Run("ROLLBACK").ok()) {
    idle_.Return(std::move(connection));
  }
  return status;
}

absl::StatusOr<std::unique_ptr<PgConnection>> PgPool::WorkingConnection() {
  if (std::unique_ptr<PgConnection> idle = idle_.Take()) {
    if (idle->StillWorks()) return idle;
    CloseIdle();
  }
  GRIDLEVEL_TRY_ASSIGN(std::unique_ptr<PgConnection> opened,
                       PgConnection::Open(database_, timeout_));
  if (!options_.finish_abandoned_statements) GRIDLEVEL_TRY(opened->EndStatementsOnClose());
  return opened;
}

// What broke one connection has most likely broken the idle ones too.
void PgPool::CloseIdle() {
  while (idle_.Take() != nullptr) continue;
}

}  // namespace gridlevel
