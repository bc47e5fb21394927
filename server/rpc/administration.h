// The operator calls that concern more than one zone, or whether a zone exists. They block, and ask
// the other replicas where they must.

#ifndef GRIDLEVEL_SERVER_RPC_ADMINISTRATION_H_
#define GRIDLEVEL_SERVER_RPC_ADMINISTRATION_H_

#include <mutex>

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
  template <typename Request, typename Response>
  using Method = grpc::Status (v1::OperatorService::Stub::*)(grpc::ClientContext*, const Request&,
                                                             Response*);

  template <typename Request, typename Response>
  absl::Status Ask(const Peer& peer, const Caller& caller, Method<Request, Response> method,
                   const Request& request, Response& response);
  // Makes every replica look at the list of zones now.
  absl::Status RefreshAll(const Caller& caller);

  Backend& backend_;
  std::mutex zones_mutex_;  // One creation or deletion at a time.
  std::mutex clock_mutex_;
  std::mutex backup_mutex_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_ADMINISTRATION_H_
