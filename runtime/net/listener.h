// Listening TCP sockets, for gRPC and HTTP alike. No socket here blocks.

#ifndef GRIDLEVEL_RUNTIME_NET_LISTENER_H_
#define GRIDLEVEL_RUNTIME_NET_LISTENER_H_

#include <vector>

#include "absl/status/statusor.h"
#include "runtime/net/address.h"
#include "runtime/net/descriptor.h"

namespace gridlevel {

struct Listener {
  // Listens on each of this host's addresses that the name stands for. "::" takes in IPv4.
  static absl::StatusOr<Listener> Open(const Address& address);

  std::vector<Descriptor> sockets;
  int port = 0;
};

// The next connection, or a closed descriptor if none waits. An error means that the process or
// the system is short of descriptors or memory; the connection then stays in the queue.
absl::StatusOr<Descriptor> Accept(const Descriptor& listening);

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_NET_LISTENER_H_
