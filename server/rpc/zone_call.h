// A unary call that one zone answers, here or on the replica that owns it. It holds no thread.

#ifndef GRIDLEVEL_SERVER_RPC_ZONE_CALL_H_
#define GRIDLEVEL_SERVER_RPC_ZONE_CALL_H_

#include <functional>

#include "server/rpc/backend.h"

namespace gridlevel {

struct ZoneCall {
  using Message = google::protobuf::Message;

  const char* service;
  const char* method;
  grpc::CallbackServerContext* context;
  const std::string& zone;  // As the request has it.
  const Message* request;
  Message* response;
  bool from_meter = false;  // Otherwise it needs an operator.

  // Runs in the zone's turn.
  std::function<absl::Status(LiveZone&, const Identity&)> run;
  // If set, answers in the response when the zone is unknown or forbidden.
  std::function<void(const absl::Status&)> reject;
  const v1::Command* command = nullptr;  // If the call carries one.
  std::function<bool()> has_more;        // As for a ZoneTask.
};

grpc::ServerUnaryReactor* Serve(Backend& backend, ZoneCall call);

absl::StatusOr<Caller> IdentifyOperator(const Backend& backend,
                                        const grpc::CallbackServerContext& context);

// For a status of Backend::Route() that a meter hears as a rejection, its reason.
std::optional<Reason> ReasonFor(const absl::Status& unrouted);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_ZONE_CALL_H_
