// The operator calls that concern more than one zone, or whether a zone exists. They block, and ask
// the other replicas where they must.

#ifndef GRIDLEVEL_SERVER_RPC_ADMINISTRATION_H_
#define GRIDLEVEL_SERVER_RPC_ADMINISTRATION_H_

#include <atomic>

#include "core/sync/mutex.h"
#include "gridlevel/v1/operator.grpc.pb.h"
#include "server/rpc/call_threads.h"

namespace gridlevel {

class Administration {
 public:
  explicit Administration(Backend& backend) : backend_(backend) {}

  absl::Status CreateZone(const Caller& caller, const v1::CreateZoneRequest& request,
                          v1::CreateZoneResponse& response);
  absl::Status DeleteZone(const Caller& caller, const v1::DeleteZoneRequest& request);
  absl::Status ListZones(const Caller& caller, const v1::ListZonesRequest& request,
                         v1::ListZonesResponse& response);
  absl::Status AdvanceClock(const Caller& caller, const v1::AdvanceClockRequest& request,
                            v1::AdvanceClockResponse& response);
  absl::Status Backup(const CallThreads::Write<v1::BackupResponse>& write);

 private:
  template <typename Stub, typename Request, typename Response>
  using Method = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

  template <typename Stub, typename Request, typename Response>
  absl::Status Ask(const Peer& peer, const Caller& caller, Method<Stub, Request, Response> method,
                   const Request& request, Response& response);
  absl::Status AskToRefresh(const Peer& peer, const Caller& caller);
  absl::Status RevokeAll(const std::string& zone);
  absl::Status DeleteDamaged(const std::string& zone);
  absl::Status DeleteLoaded(const std::string& zone, bool force);
  // Makes every replica look at the list of zones now.
  absl::Status RefreshAll(const Caller& caller);

  Backend& backend_;
  // These guard no member: they keep calls apart.
  Mutex zones_mutex_;  // One creation or deletion at a time.
  Mutex clock_mutex_;  // One advance at a time.
  std::atomic<bool> backing_up_ = false;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_ADMINISTRATION_H_
