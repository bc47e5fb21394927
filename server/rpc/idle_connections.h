// Knows which of the gRPC port's connections carry neither a stream nor a call of an operator
// or a replica. Streams have limits for each identity, but a bare connection has no identity, so
// when the port is full it must make way. Thread-safe.

#ifndef GRIDLEVEL_SERVER_RPC_IDLE_CONNECTIONS_H_
#define GRIDLEVEL_SERVER_RPC_IDLE_CONNECTIONS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/sync/mutex.h"
#include "runtime/net/descriptor.h"

namespace gridlevel {

class IdleConnections {
 public:
  // Call it before gRPC gets the connection. gRPC then closes it without a word.
  void Add(const Descriptor& connection);

  // `peer` is as a gRPC context gives it.
  void BeginCall(const std::string& peer);
  void EndCall(const std::string& peer);

  // Shuts one down, so that gRPC soon closes it. False if there is none.
  bool ShutDownOne();

 private:
  Mutex mutex_;
  std::vector<std::string> far_ends_ ABSL_GUARDED_BY(mutex_);  // By descriptor; empty for others.
  absl::flat_hash_map<std::string, int> calls_ ABSL_GUARDED_BY(mutex_);  // By far end.
  // Goes round the descriptors. A newcomer gets the one just freed, and so is looked at last.
  size_t next_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_IDLE_CONNECTIONS_H_
