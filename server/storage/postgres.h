// Connections to PostgreSQL, over libpq. No call waits without a limit.

#ifndef GRIDLEVEL_SERVER_STORAGE_POSTGRES_H_
#define GRIDLEVEL_SERVER_STORAGE_POSTGRES_H_

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/storage/idle_pool.h"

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

 private:
  std::shared_ptr<pg_result> result_;
};

class PgConnection {
 public:
  static absl::StatusOr<std::unique_ptr<PgConnection>> Open(const std::string& url,
                                                            absl::Duration timeout);
  ~PgConnection();

  // One statement. After an error, throw the connection away.
  absl::StatusOr<PgRows> Run(const char* sql, std::initializer_list<PgValue> values = {});

 private:
  PgConnection(pg_conn* connection, absl::Duration timeout)
      : connection_(connection), timeout_(timeout) {}

  absl::Status Await(int events);

  pg_conn* const connection_;
  const absl::Duration timeout_;
};

// Thread-safe.
class PgPool {
 public:
  // `timeout` is how long the database may stay silent in a call.
  PgPool(std::string url, absl::Duration timeout) : url_(std::move(url)), timeout_(timeout) {}

  // Lends a connection to `body`, and keeps it only if that succeeds.
  absl::Status With(absl::FunctionRef<absl::Status(PgConnection&)> body);
  absl::StatusOr<PgRows> Run(const char* sql, std::initializer_list<PgValue> values = {});

 private:
  const std::string url_;
  const absl::Duration timeout_;
  IdlePool<PgConnection> idle_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_POSTGRES_H_
