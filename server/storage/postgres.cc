#include "server/storage/postgres.h"

#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <cstring>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel {
namespace {

constexpr int kBinary = 1;
constexpr size_t kArraySizeOffset = 12;

void AppendInt4(int32_t number, std::string& bytes) {
  const uint32_t big = htobe32(static_cast<uint32_t>(number));
  bytes.append(reinterpret_cast<const char*>(&big), sizeof big);
}

absl::Status Failed(std::string_view message) {
  return absl::UnavailableError("PostgreSQL: " +
                                std::string(message.substr(0, message.find('\n'))));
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

absl::StatusOr<std::unique_ptr<PgConnection>> PgConnection::Open(const std::string& url,
                                                                 absl::Duration timeout) {
  // libpq's own complaint would quote the URL, password and all. So would its complaint about a
  // host, if an unescaped @ has put part of the password there.
  PQconninfoOption* parsed = PQconninfoParse(url.c_str(), nullptr);
  bool valid = parsed != nullptr;
  for (const PQconninfoOption* option = parsed; valid && option->keyword != nullptr; ++option) {
    if (option->val == nullptr) continue;
    const std::string_view keyword = option->keyword;
    const std::string_view value = option->val;
    if (keyword == "host" || keyword == "dbname") valid = value.find('@') == std::string_view::npos;
    if (keyword == "port") valid = value.find_first_not_of("0123456789,") == std::string_view::npos;
  }
  PQconninfoFree(parsed);
  if (!valid)
    return absl::InvalidArgumentError(
        "the database URL is malformed; write special characters in it as %XX");

  // What the URL says overrides the keys before it.
  const std::array<const char*, 6> keys = {"connect_timeout",      "application_name",
                                           "target_session_attrs", "dbname",
                                           "client_encoding",      nullptr};
  const std::array<const char*, 6> values = {"10",        "gridleveld", "read-write",
                                             url.c_str(), "UTF8",       nullptr};
  std::unique_ptr<PgConnection> connection(
      new PgConnection(PQconnectdbParams(keys.data(), values.data(), 1), timeout));
  pg_conn* const raw = connection->connection_;
  if (PQstatus(raw) != CONNECTION_OK || PQsetnonblocking(raw, 1) != 0)
    return Failed(PQerrorMessage(raw));
  PQsetNoticeProcessor(raw, [](void*, const char*) {}, nullptr);
  // A commit must be on disk when it returns; a paused replica must not hold locks for long; and
  // the fence relies on a statement seeing the row that it has waited for.
  GRIDLEVEL_TRY(connection
                    ->Run(R"(
      SELECT set_config('idle_in_transaction_session_timeout', '30s', false),
             set_config('default_transaction_isolation', 'read committed', false),
             set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false))")
                    .status());
  return connection;
}

PgConnection::~PgConnection() { PQfinish(connection_); }

absl::Status PgConnection::Await(int events) {
  pollfd socket{PQsocket(connection_), static_cast<int16_t>(events), 0};
  if (poll(&socket, 1, static_cast<int>(absl::ToInt64Milliseconds(timeout_))) == 0) {
    return Failed("no answer in " + absl::FormatDuration(timeout_));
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
    if (result == nullptr) return rows;
    rows = PgRows(result);
    if (PQresultStatus(result) != PGRES_TUPLES_OK && PQresultStatus(result) != PGRES_COMMAND_OK) {
      return Failed(PQresultErrorMessage(result));
    }
  }
}

absl::Status PgPool::With(absl::FunctionRef<absl::Status(PgConnection&)> body) {
  std::unique_ptr<PgConnection> connection = idle_.Take();
  if (connection == nullptr) {
    GRIDLEVEL_TRY_ASSIGN(connection, PgConnection::Open(url_, timeout_));
  }
  absl::Status status = body(*connection);
  if (status.ok()) idle_.Return(std::move(connection));
  // What broke one connection has most likely broken the idle ones too.
  if (absl::IsUnavailable(status)) {
    while (idle_.Take() != nullptr) continue;
  }
  return status;
}

absl::StatusOr<PgRows> PgPool::Run(const char* sql, std::initializer_list<PgValue> values) {
  absl::StatusOr<PgRows> rows;
  GRIDLEVEL_TRY(With(
      [&](PgConnection& connection) { return (rows = connection.Run(sql, values)).status(); }));
  return rows;
}

}  // namespace gridlevel
