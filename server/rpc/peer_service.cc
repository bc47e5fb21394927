#include "server/rpc/call_threads.h"
#include "server/rpc/peer.grpc.pb.h"
#include "server/rpc/services.h"

namespace gridlevel {
namespace {

class PeerService final : public peer::PeerService::CallbackService {
 public:
  explicit PeerService(Backend& backend) : backend_(backend), threads_(backend) {}

  grpc::ServerUnaryReactor* RefreshZones(grpc::CallbackServerContext* context,
                                         const peer::RefreshZonesRequest*,
                                         peer::RefreshZonesResponse*) override {
    return threads_.Unary("RefreshZones", context, [this](const BlockingCall& call) {
      if (!call.caller.forwarded) return absl::PermissionDeniedError("only a replica may do this");
      return backend_.cluster.Refresh();
    });
  }

 private:
  Backend& backend_;
  CallThreads threads_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakePeerService(Backend& backend) {
  return std::make_unique<PeerService>(backend);
}

}  // namespace gridlevel
