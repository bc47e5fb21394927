// A bounded set of connections to PostgreSQL, opened when needed and lent in order of asking. One
// that went stale while idle is replaced before a caller sees it. Thread-safe.

#ifndef GRIDLEVEL_SERVER_STORAGE_POSTGRES_POOL_H_
#define GRIDLEVEL_SERVER_STORAGE_POSTGRES_POOL_H_

#include <deque>
#include <memory>
#include <optional>

#include "absl/functional/function_ref.h"
#include "core/sync/mutex.h"
#include "server/storage/idle_pool.h"
#include "server/storage/postgres.h"

namespace gridlevel {

struct PgPoolOptions {
  int size = 1;
  // Whether a statement that outlasts the timeout may run to its end in the database.
  bool finish_abandoned_statements = false;
};

class PgPool {
 public:
  // `timeout` is how long the database may stay silent in a call.
  PgPool(PgDatabase database, absl::Duration timeout, PgPoolOptions options = {})
      : database_(std::move(database)), timeout_(timeout), options_(options) {}

  // Lends a connection to `body`, which must not use the pool. A transaction that it leaves open
  // is rolled back.
  absl::Status With(absl::FunctionRef<absl::Status(PgConnection&)> body);
  absl::StatusOr<PgRows> Run(const char* sql, std::initializer_list<PgValue> values = {});

 private:
  struct Waiter {
    CondVar answered;
    std::optional<absl::Status> answer;
  };

  absl::Status AwaitTurn();
  void EndTurn(const absl::Status& outcome);
  absl::Status Lend(absl::FunctionRef<absl::Status(PgConnection&)> body);
  absl::StatusOr<std::unique_ptr<PgConnection>> WorkingConnection();
  void CloseIdle();

  const PgDatabase database_;
  const absl::Duration timeout_;
  const PgPoolOptions options_;
  IdlePool<PgConnection> idle_;

  Mutex mutex_;
  int lent_ ABSL_GUARDED_BY(mutex_) = 0;
  std::deque<Waiter*> waiters_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_POSTGRES_POOL_H_
