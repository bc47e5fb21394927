// Connections to PostgreSQL, over libpq. No call waits without a limit.

#ifndef GRIDLEVEL_SERVER_STORAGE_POSTGRES_H_
#define GRIDLEVEL_SERVER_STORAGE_POSTGRES_H_

#include <chrono>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/storage/postgres_database.h"

struct pg_conn;
struct pg_result;

namespace gridlevel {

// A query's parameter, in PostgreSQL's binary form. Give it a type in the query: $1::int8.
struct PgValue {
  PgValue(std::string text_or_bytes) : bytes(std::move(text_or_bytes)) {}
  PgValue(int64_t number);

  std::string bytes;
};

class PgArray {
 public:
  enum Element : int32_t { kBytea = 17, kInt8 = 20, kText = 25 };

  explicit PgArray(Element element);
  void Add(std::string_view text_or_bytes);
  void Add(int64_t number) { Add(PgValue(number).bytes); }
  PgValue Take() { return std::move(bytes_); }

 private:
  std::string bytes_;
  int32_t size_ = 0;
};

class PgRows {
 public:
  explicit PgRows(pg_result* result);

  int size() const;
  std::string Text(int row, int column) const;  // Or bytes; empty for NULL.
  int64_t Int8(int row, int column) const;
  std::vector<std::string> FirstColumn() const;

 private:
  std::shared_ptr<pg_result> result_;
};

class PgConnection {
 public:
  // `timeout` is how long the database may stay silent in a call.
  static absl::StatusOr<std::unique_ptr<PgConnection>> Open(PgDatabase database,
                                                            absl::Duration timeout);
  ~PgConnection();

  // One statement. Text that the database cannot hold is INVALID_ARGUMENT, and damage that it
  // notices is DATA_LOSS. Any other error is UNAVAILABLE: throw the connection away.
  absl::StatusOr<PgRows> Run(const char* sql, std::initializer_list<PgValue> values = {});

  // Has the database end a statement that is still running when this connection closes.
  absl::Status EndStatementsOnClose();

  // For a connection that has been idle: false if it was closed, or leads nowhere any more.
  bool StillWorks();
  bool InTransaction() const;

 private:
  PgConnection(pg_conn* connection, PgDatabase database, absl::Duration timeout)
      : connection_(connection), database_(std::move(database)), timeout_(timeout) {}

  absl::Status SetUpSession();
  absl::Status Set(const std::string& setting, const std::string& value);
  absl::Status Await(int events);
  bool ServerWasReplaced() const;

  pg_conn* const connection_;
  PgDatabase database_;
  absl::Duration timeout_;
  std::optional<int64_t> server_start_;
  std::chrono::steady_clock::time_point last_used_;
  bool standby_was_skipped_ = false;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_POSTGRES_H_
