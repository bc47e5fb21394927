// Which server serves which zone. Thread-safe.

#ifndef GRIDLEVEL_SERVER_CLUSTER_CLUSTER_H_
#define GRIDLEVEL_SERVER_CLUSTER_CLUSTER_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace gridlevel {

class Engine;
class Store;

// Another replica, for as long as its process lives.
struct Peer {
  std::string address;
  std::string secret;  // Shown to it, this proves that the caller can read the database.
};

class Cluster {
 public:
  virtual ~Cluster() = default;

  // The zone's owner, or null if that is this server. NOT_FOUND if there is no such zone, and
  // UNAVAILABLE if nobody serves it at the moment. Never blocks.
  virtual absl::StatusOr<std::shared_ptr<const Peer>> Locate(const std::string& zone) const = 0;

  // The names of all zones, in order. Never blocks.
  virtual absl::StatusOr<std::vector<std::string>> Zones() const = 0;

  // Why no zone can be located, or OK. Never blocks.
  virtual absl::Status Serving() const = 0;

  virtual std::vector<std::shared_ptr<const Peer>> Peers() const = 0;
  // What peers must show; empty if there can be none.
  virtual std::string secret() const = 0;

  // Begins to take zones. `address` is where peers reach this server.
  virtual absl::Status Join(const std::string& address) = 0;
  // Catches up with zones that were just created or deleted. Blocks.
  virtual absl::Status Refresh() = 0;
  // Gives up this server's zones cleanly.
  virtual void Leave() = 0;
};

absl::Status UnknownZone(const std::string& zone);

// One server that serves all of its store's zones.
std::unique_ptr<Cluster> MakeSingleServer(Store& store, Engine& engine);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_CLUSTER_CLUSTER_H_
