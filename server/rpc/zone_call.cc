#include "server/rpc/zone_call.h"

#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel {
namespace {

// A paused owner never answers, so a forwarded call must not wait for ever.
constexpr auto kForwardTimeout = std::chrono::seconds(10);

void Forward(Backend& backend, const ZoneCall& call, const Caller& caller, const Peer& peer,
             std::function<void(const absl::Status&)> finish) {
  struct Forwarded {
    grpc::TemplatedGenericStub<ZoneCall::Message, ZoneCall::Message> stub;
    std::unique_ptr<grpc::ClientContext> context;
    std::string path;
  };
  const auto forwarded = std::make_shared<Forwarded>(
      Forwarded{decltype(Forwarded::stub)(backend.ChannelTo(peer)),
                grpc::ClientContext::FromCallbackServerContext(*call.context),
                absl::StrCat("/", call.service, "/", call.method)});
  forwarded->context->set_deadline(std::chrono::system_clock::now() + kForwardTimeout);
  SpeakFor(caller, peer, *forwarded->context);
  forwarded->stub.UnaryCall(forwarded->context.get(), forwarded->path, {}, call.request,
                            call.response,
                            [forwarded, finish = std::move(finish)](const grpc::Status& status) {
                              finish(FromPeer(status));
                            });
}

}  // namespace

grpc::ServerUnaryReactor* Serve(Backend& backend, ZoneCall call) {
  grpc::ServerUnaryReactor* reactor = call.context->DefaultReactor();
  const CallRecord record(backend.metrics, call.method);
  const auto finish = [reactor, record](const absl::Status& status) {
    reactor->Finish(record.End(status));
  };

  const absl::StatusOr<Caller> caller =
      call.from_meter ? backend.Identify(*call.context) : IdentifyOperator(backend, *call.context);
  if (!caller.ok()) {
    finish(caller.status());
    return reactor;
  }
  const std::string zone = ZoneOrDefault(call.zone);
  const auto peer = backend.Route(zone, *caller);
  if (!peer.ok()) {
    const bool is_rejection = call.reject && ReasonFor(peer.status());
    if (is_rejection) {
      call.reject(peer.status());
      backend.metrics.RecordUnrouted(*ReasonFor(peer.status()), 1);
    }
    finish(is_rejection ? absl::OkStatus() : peer.status());
  } else if (*peer != nullptr) {
    Forward(backend, call, *caller, **peer, finish);
  } else {
    const auto result = std::make_shared<absl::Status>();
    const v1::Command& command = call.command ? *call.command : v1::Command::default_instance();
    const size_t sender = call.from_meter ? SenderOf(caller->identity, command) : 0;
    ZoneMetrics* admissions = call.reject ? &backend.metrics.ForZone(zone) : nullptr;
    backend.engine.Post(
        zone, {[result, run = std::move(call.run), identity = caller->identity](LiveZone& live) {
                 *result = run(live, identity);
               },
               [result, finish, record, admissions](const absl::Status& committed) {
                 if (committed.ok() && admissions != nullptr)
                   admissions->RecordAdmission(record.elapsed());
                 finish(committed.ok() ? *result : committed);
               },
               call.from_meter ? 1 + StagesIn(command) / kStagesPerQueuedCommand : 0, sender,
               std::move(call.has_more)});
  }
  return reactor;
}

absl::StatusOr<Caller> IdentifyOperator(const Backend& backend,
                                        const grpc::CallbackServerContext& context) {
  GRIDLEVEL_TRY_ASSIGN(Caller caller, backend.Identify(context));
  if (caller.identity.role == Role::kOperator) return caller;
  return absl::PermissionDeniedError("only an operator may do this, and the caller is " +
                                     caller.identity.uri);
}

std::optional<Reason> ReasonFor(const absl::Status& unrouted) {
  if (absl::IsNotFound(unrouted)) return Reason::kUnknownZone;
  if (absl::IsPermissionDenied(unrouted)) return Reason::kNotPermitted;
  return std::nullopt;
}

}  // namespace gridlevel
