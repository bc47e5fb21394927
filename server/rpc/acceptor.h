// Accepts the gRPC port's connections, on a thread of its own. gRPC's own listener has no limit,
// and in 1.51 it never accepts again once it has run out of descriptors. Thread-safe.

#ifndef GRIDLEVEL_SERVER_RPC_ACCEPTOR_H_
#define GRIDLEVEL_SERVER_RPC_ACCEPTOR_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <thread>

#include "core/sync/mutex.h"
#include "runtime/net/listener.h"
#include "server/rpc/idle_connections.h"

namespace gridlevel {

class Acceptor {
 public:
  Acceptor(Listener listener, int64_t max_streams, IdleConnections& idle,
           std::function<void(Descriptor)> serve);
  ~Acceptor();

  // Why connections are being turned away, if they are.
  absl::Status Accepting() const;

 private:
  void Run();
  absl::Status AcceptFrom(const Descriptor& listening);
  absl::Status MakeRoom();
  absl::Status CheckRoom() const;

  const Listener listener_;
  const int64_t max_streams_;
  IdleConnections& idle_;
  const std::function<void(Descriptor)> serve_;
  std::atomic<bool> stopping_ = false;
  mutable Mutex mutex_;
  absl::Status accepting_ ABSL_GUARDED_BY(mutex_);
  std::thread thread_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_ACCEPTOR_H_
