#include "server/storage/postgres.h"

#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <cstring>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "core/model/status_macros.h"

namespace gridlevel {
namespace {

constexpr int kBinary = 1;
constexpr size_t kArraySizeOffset = 12;

// For each host of the URL. A frozen primary costs this much before its standby is tried.
constexpr char kConnectSeconds[] = "3";
// Far below the time after which a NAT forgets a flow.
constexpr char kKeepaliveSeconds[] = "30";
// A connection that answered this recently is used untested, so a busy one pays for no test.
constexpr auto kTrustedIdleTime = std::chrono::milliseconds(500);
// Short, since a request waits, and a false alarm costs only a new connection.
constexpr absl::Duration kTestTimeout = absl::Milliseconds(500);
// How often a waiting call looks whether another server has taken over.
constexpr int kPollSliceMs = 100;

void AppendInt4(int32_t number, std::string& bytes) {
  const uint32_t big = htobe32(static_cast<uint32_t>(number));
  bytes.append(reinterpret_cast<const char*>(&big), sizeof big);
}

absl::Status Failed(std::string_view message) {
  return absl::UnavailableError("PostgreSQL: " +
                                std::string(message.substr(0, message.find('\n'))));
}

// libpq gives a line for each host that it tried, and indents its hints.
absl::Status ConnectionFailed(const char* message) {
  std::vector<std::string> lines = absl::StrSplit(message, '\n', absl::SkipEmpty());
  std::erase_if(lines, [](const std::string& line) { return line.starts_with('\t'); });
  return Failed(absl::StrJoin(lines, "; "));
}

std::string_view Field(const pg_result* result, int field) {
  const char* const text = PQresultErrorField(result, field);
  return text == nullptr ? "" : text;
}

// Tells the faults of one zone or one name from those of the database, which stop every zone.
absl::Status ErrorOf(const pg_result* result) {
  absl::Status failed = Failed(PQresultErrorMessage(result));
  const std::string_view state = Field(result, PG_DIAG_SQLSTATE);
  // untranslatable_character and character_not_in_repertoire.
  if (state == "22P05" || state == "22021") return absl::InvalidArgumentError(failed.message());
  // data_corrupted and index_corrupted.
  if (state == "XX001" || state == "XX002") return absl::DataLossError(failed.message());
  return failed;
}

// A commit whose wait for the standby is cancelled reports success, with only this warning.
void NoteSkippedStandby(void* skipped, const pg_result* notice) {
  if (Field(notice, PG_DIAG_SOURCE_FUNCTION) == "SyncRepWaitForLSN")
    *static_cast<bool*>(skipped) = true;
}

}  // namespace

PgValue::PgValue(int64_t number) {
  const uint64_t big = htobe64(static_cast<uint64_t>(number));
  bytes.assign(reinterpret_cast<const char*>(&big), sizeof big);
}

PgArray::PgArray(Element element) {
  // Dimensions, flags, element type, size, first index.
  for (const int32_t field : {1, 0, int32_t{element}, 0, 1}) AppendInt4(field, bytes_);
}

void PgArray::Add(std::string_view text_or_bytes) {
  AppendInt4(static_cast<int32_t>(text_or_bytes.size()), bytes_);
  bytes_ += text_or_bytes;
  const uint32_t big = htobe32(static_cast<uint32_t>(++size_));
  std::memcpy(&bytes_[kArraySizeOffset], &big, sizeof big);
}

PgRows::PgRows(pg_result* result) : result_(result, PQclear) {}

int PgRows::size() const { return PQntuples(result_.get()); }

std::string PgRows::Text(int row, int column) const {
  return {PQgetvalue(result_.get(), row, column),
          static_cast<size_t>(PQgetlength(result_.get(), row, column))};
}

int64_t PgRows::Int8(int row, int column) const {
  uint64_t big = 0;
  Text(row, column).copy(reinterpret_cast<char*>(&big), sizeof big);
  return static_cast<int64_t>(be64toh(big));
}

std::vector<std::string> PgRows::FirstColumn() const {
  std::vector<std::string> texts;
  texts.reserve(size());
  for (int row = 0; row < size(); ++row) texts.push_back(Text(row, 0));
  return texts;
}

absl::StatusOr<std::unique_ptr<PgConnection>> PgConnection::Open(PgDatabase database,
                                                                 absl::Duration timeout) {
  // libpq's own complaint would quote the URL, password and all.
  GRIDLEVEL_TRY(CheckDatabaseUrl(database.url()));
  // What the URL says overrides the keys before it.
  const std::array<const char*, 7> keys = {"connect_timeout",
                                           "keepalives_idle",
                                           "application_name",
                                           "target_session_attrs",
                                           "dbname",
                                           "client_encoding",
                                           nullptr};
  const std::array<const char*, 7> values = {kConnectSeconds, kKeepaliveSeconds,      "gridleveld",
                                             "read-write",    database.url().c_str(), "UTF8",
                                             nullptr};
  pg_conn* const raw = PQconnectdbParams(keys.data(), values.data(), 1);
  std::unique_ptr<PgConnection> connection(new PgConnection(raw, std::move(database), timeout));
  if (PQstatus(raw) != CONNECTION_OK || PQsetnonblocking(raw, 1) != 0)
    return ConnectionFailed(PQerrorMessage(raw));
  PQsetNoticeReceiver(raw, NoteSkippedStandby, &connection->standby_was_skipped_);
  GRIDLEVEL_TRY(connection->SetUpSession());
  return connection;
}

PgConnection::~PgConnection() { PQfinish(connection_); }

absl::Status PgConnection::SetUpSession() {
  // Just after this side has given up, so that retries do not pile up behind a lock.
  const std::string lock_timeout_ms =
      absl::StrCat(absl::ToInt64Milliseconds(timeout_ + absl::Seconds(1)));
  GRIDLEVEL_TRY_ASSIGN(const PgRows session,
                       Run(R"(
      SELECT pg_postmaster_start_time(),
             -- A commit must be on disk, and on the synchronous standby, when it returns.
             set_config('synchronous_commit',
                        regexp_replace(current_setting('synchronous_commit'), '^(off|local)$', 'on'), false),
             set_config('client_min_messages', 'warning', false),
             -- The fence relies on a statement seeing the row that it has waited for.
             set_config('default_transaction_isolation', 'read committed', false),
             -- A replica that is paused or cut off must not keep its locks or sessions for long.
             set_config('idle_in_transaction_session_timeout', '30s', false),
             set_config('tcp_keepalives_idle', $1::text, false),
             set_config('tcp_keepalives_interval', $1::text, false),
             set_config('lock_timeout', $2::text, false))",
                           {std::string(kKeepaliveSeconds), lock_timeout_ms}));
  server_start_ = session.Int8(0, 0);
  database_.set_server_start(*server_start_);
  const std::string schema = database_.schema();
  return schema.empty() ? absl::OkStatus() : Set("search_path", schema);
}

// Does nothing on a version of PostgreSQL that lacks the setting.
absl::Status PgConnection::Set(const std::string& setting, const std::string& value) {
  return Run("SELECT set_config($1::text, $2::text, false) "
             "WHERE current_setting($1::text, true) IS NOT NULL",
             {setting, value})
      .status();
}

absl::Status PgConnection::EndStatementsOnClose() {
  // Only some operating systems can tell, and on the others lock_timeout must do.
  const absl::Status set = Set("client_connection_check_interval", "500ms");
  return PQtransactionStatus(connection_) == PQTRANS_IDLE ? absl::OkStatus() : set;
}

bool PgConnection::StillWorks() {
  // An idle connection is sent nothing but the news of its end.
  pollfd socket{PQsocket(connection_), POLLIN, 0};
  if (ServerWasReplaced() || poll(&socket, 1, 0) != 0) return false;
  if (std::chrono::steady_clock::now() - last_used_ < kTrustedIdleTime) return true;
  const absl::Duration usual_timeout = std::exchange(timeout_, kTestTimeout);
  const bool answered = Run("SELECT").ok();
  timeout_ = usual_timeout;
  return answered;
}

bool PgConnection::InTransaction() const {
  return PQtransactionStatus(connection_) != PQTRANS_IDLE;
}

bool PgConnection::ServerWasReplaced() const {
  return server_start_ && *server_start_ != database_.server_start();
}

absl::Status PgConnection::Await(int events) {
  const auto deadline = std::chrono::steady_clock::now() + absl::ToChronoMilliseconds(timeout_);
  pollfd socket{PQsocket(connection_), static_cast<int16_t>(events), 0};
  while (poll(&socket, 1, kPollSliceMs) <= 0) {
    if (ServerWasReplaced()) return Failed("another server has taken over");
    if (std::chrono::steady_clock::now() < deadline) continue;
    return Failed(absl::StrCat("no answer in ", absl::FormatDuration(timeout_),
                               "; it is stalled or out of reach, waits for a lock or a synchronous "
                               "standby, or its pooler is full"));
  }
  return PQconsumeInput(connection_) == 1 ? absl::OkStatus() : Failed(PQerrorMessage(connection_));
}

absl::StatusOr<PgRows> PgConnection::Run(const char* sql, std::initializer_list<PgValue> values) {
  std::vector<const char*> data;
  std::vector<int> lengths;
  for (const PgValue& value : values) {
    data.push_back(value.bytes.data());
    lengths.push_back(static_cast<int>(value.bytes.size()));
  }
  const std::vector<int> formats(values.size(), kBinary);
  if (PQsendQueryParams(connection_, sql, static_cast<int>(values.size()), nullptr, data.data(),
                        lengths.data(), formats.data(), kBinary) != 1) {
    return Failed(PQerrorMessage(connection_));
  }
  while (PQflush(connection_) == 1) GRIDLEVEL_TRY(Await(POLLIN | POLLOUT));

  // The commit comes after the rows, and can still fail: read to the end.
  absl::StatusOr<PgRows> rows = Failed("no result");
  while (true) {
    while (PQisBusy(connection_) == 1) GRIDLEVEL_TRY(Await(POLLIN));
    pg_result* const result = PQgetResult(connection_);
    if (result == nullptr) break;
    PgRows received(result);
    const ExecStatusType outcome = PQresultStatus(result);
    if (outcome == PGRES_TUPLES_OK || outcome == PGRES_COMMAND_OK) {
      rows = std::move(received);
      continue;
    }
    rows = ErrorOf(result);
    // The server closes the connection after this, which would hide the cause.
    if (Field(result, PG_DIAG_SEVERITY_NONLOCALIZED) != "ERROR") return rows;
  }
  last_used_ = std::chrono::steady_clock::now();
  if (standby_was_skipped_) return Failed("the wait for the synchronous standby was cancelled");
  return rows;
}

}  // namespace gridlevel
