// Databases of a test's own.

#ifndef GRIDLEVEL_TESTS_SERVER_SUPPORT_DATABASES_H_
#define GRIDLEVEL_TESTS_SERVER_SUPPORT_DATABASES_H_

#include <csignal>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "client/process/process.h"
#include "server/storage/leases.h"
#include "server/storage/store.h"

namespace gridlevel::testing {

inline void Must(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}
template <typename T>
T Must(absl::StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

// Debian's PostgreSQL, on a socket in a temporary directory.
class Postgres {
 public:
  Postgres();
  ~Postgres() { Crash(); }

  // Stops it at once, so that the next start must replay its log.
  void Crash();
  void Start();

  // A synchronous standby, which commits wait for from now on.
  std::unique_ptr<Postgres> AddStandby();
  // Pauses all its processes for good. Its sockets stay open.
  void Freeze();

  std::string url(const std::string& database = "postgres") const;
  std::string socket_directory() const { return directory_.Path(""); }

  // Runs one statement as the superuser.
  PgRows Run(const std::string& sql, const std::string& database = "postgres") const;
  // `rows` is what follows FROM.
  int64_t Count(const std::string& rows) const {
    return Run("SELECT count(*) FROM " + rows).Int8(0, 0);
  }
  // Changes a setting of the whole server, and waits until new sessions have it.
  void Configure(const std::string& setting, const std::string& value) const;

 private:
  explicit Postgres(const Postgres* primary);

  TemporaryDirectory directory_;
  std::unique_ptr<Process> process_;
  std::vector<pid_t> frozen_;
};

// Debian's PgBouncer with its default pool, on a socket in a temporary directory.
class PgBouncer {
 public:
  explicit PgBouncer(const Postgres& postgres);

  std::string url() const;

 private:
  TemporaryDirectory directory_;
  std::unique_ptr<Process> process_;
};

enum class StoreKind { kSqlite, kPostgres };

// An empty store of either kind.
class TestStore {
 public:
  explicit TestStore(StoreKind kind);

  Store& operator*() { return *store_; }
  Store* operator->() { return store_.get(); }

  // Creates the zone and makes it this store's to write.
  void Create(const ZoneWrite& contents);
  void Reopen();

 private:
  TemporaryDirectory directory_;
  std::unique_ptr<Postgres> postgres_;
  std::unique_ptr<Store> store_;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_SERVER_SUPPORT_DATABASES_H_
