// The replicas' leases, and the assignment of zones to them, in PostgreSQL and on its clock.
// A replica holds one lease for all its zones. Thread-safe.

#ifndef GRIDLEVEL_SERVER_STORAGE_LEASES_H_
#define GRIDLEVEL_SERVER_STORAGE_LEASES_H_

#include <string>
#include <vector>

#include "server/storage/postgres_pool.h"

namespace gridlevel {

class Leases {
 public:
  struct Replica {
    std::string id;
    std::string address;
    std::string secret;
  };
  struct Assignment {
    std::vector<Replica> replicas;
    std::vector<std::pair<std::string, std::string>> owners;  // By zone; empty for none.
  };

  // One for the lease alone, so that a renewal waits for nothing else, and one for the zones.
  static constexpr int kConnections = 2;

  // The store must have created the tables.
  Leases(const PgDatabase& database, std::string replica, absl::Duration length)
      : lease_pool_(database, length),
        zones_pool_(database, length),
        replica_(std::move(replica)),
        length_ms_(absl::ToInt64Milliseconds(length)) {}

  // Takes a new lease, with no zones.
  absl::Status Register(const std::string& address, const std::string& secret);
  // False if the lease was revoked, and its zones with it.
  absl::StatusOr<bool> Renew();
  absl::Status Resign();
  absl::Status RevokeExpired();

  absl::StatusOr<Assignment> Read();
  // Takes up to `count` zones that have no owner.
  absl::Status Claim(int64_t count);
  absl::Status Free(const std::vector<std::string>& zones);

 private:
  PgPool lease_pool_;
  PgPool zones_pool_;
  const std::string replica_;
  const int64_t length_ms_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_LEASES_H_
