// Where a PostgreSQL database is, and what all of a process's connections to it know in common.

#ifndef GRIDLEVEL_SERVER_STORAGE_POSTGRES_DATABASE_H_
#define GRIDLEVEL_SERVER_STORAGE_POSTGRES_DATABASE_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "core/sync/mutex.h"

namespace gridlevel {

// Connects to nothing, and never quotes the URL, which may hold a password.
absl::Status CheckDatabaseUrl(const std::string& url);

// Copies share what they learn. Thread-safe.
class PgDatabase {
 public:
  PgDatabase(std::string url) : url_(std::move(url)) {}

  const std::string& url() const { return url_; }

  // The schema that holds the tables, quoted for SQL. Empty until they have been found.
  std::string schema() const;
  void set_schema(std::string schema);

  // When the server that took the newest connection was started. A change means a restart or a
  // failover, after which no older connection is worth waiting for.
  int64_t server_start() const;
  void set_server_start(int64_t time);

 private:
  struct Shared {
    Mutex mutex;
    std::string schema ABSL_GUARDED_BY(mutex);
    int64_t server_start ABSL_GUARDED_BY(mutex) = 0;
  };

  std::string url_;
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_POSTGRES_DATABASE_H_
