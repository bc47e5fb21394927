// Carries one meter stream's commands to the replica that owns their zones, and its updates back.
// Thread-safe.

#ifndef GRIDLEVEL_SERVER_RPC_RELAY_H_
#define GRIDLEVEL_SERVER_RPC_RELAY_H_

#include <deque>
#include <memory>

#include "core/sync/mutex.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "server/rpc/backend.h"

namespace gridlevel {

class Relay final : public grpc::ClientBidiReactor<v1::ConnectRequest, v1::ConnectResponse> {
 public:
  // When the relay ends, for any reason, it closes `meter`.
  static std::shared_ptr<Relay> Start(Backend& backend, const Peer& peer, const Caller& caller,
                                      std::shared_ptr<Subscriber> meter);

  void Forward(v1::ConnectRequest request);
  void Cancel() { context_.TryCancel(); }

 private:
  Relay() = default;

  void OnReadDone(bool ok) override;
  void OnWriteDone(bool ok) override;
  void OnDone(const grpc::Status& status) override;

  std::unique_ptr<v1::MeterService::Stub> stub_;
  grpc::ClientContext context_;
  std::shared_ptr<Subscriber> meter_;
  std::shared_ptr<Relay> self_;
  v1::ConnectResponse incoming_;

  Mutex mutex_;
  // The first is being written. The meter's stream bounds it.
  std::deque<v1::ConnectRequest> outgoing_ ABSL_GUARDED_BY(mutex_);
  bool ended_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_RELAY_H_
