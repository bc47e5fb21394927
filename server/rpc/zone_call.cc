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

size_t QueueOf(const ZoneCall& call, const Caller& caller, const v1::Command& command) {
  if (call.from_meter) return SenderOf(caller.identity, command);
  // One that takes many turns must not hold up the other operators, or the server itself.
  return call.has_more ? std::hash<const void*>()(call.context) : 0;
}

void PostToZone(Backend& backend, const std::string& zone, ZoneCall call, const Caller& caller,
                const CallRecord& record, std::function<void(const absl::Status&)> finish) {
  const v1::Command& command = call.command ? *call.command : v1::Command::default_instance();
  const size_t sender = QueueOf(call, caller, command);
  const auto result = std::make_shared<absl::Status>();
  auto run = [result, body = std::move(call.run), response = call.response,
              identity = caller.identity](LiveZone& live) {
    *result = body(live, identity);
    live.feed.CountWork(kWorkPerResponseByte * static_cast<int64_t>(response->ByteSizeLong()));
  };
  ZoneMetrics* admissions = call.reject ? &backend.metrics.ForZone(zone) : nullptr;
  auto done = [result, finish = std::move(finish), record,
               admissions](const absl::Status& committed) {
    if (committed.ok() && admissions != nullptr) admissions->RecordAdmission(record.elapsed());
    finish(committed.ok() ? *result : committed);
  };
  backend.engine.Post(
      zone, {.run = std::move(run),
             .done = std::move(done),
             .commands = call.from_meter ? 1 + StagesIn(command) / kStagesPerQueuedCommand : 0,
             .sender = sender,
             .has_more = std::move(call.has_more)});
}

}  // namespace

grpc::ServerUnaryReactor* Serve(Backend& backend, ZoneCall call) {
  grpc::ServerUnaryReactor* reactor = call.context->DefaultReactor();
  const CallRecord record(backend.metrics, call.method);
  const absl::StatusOr<Caller> caller =
      call.from_meter ? backend.Identify(*call.context) : IdentifyOperator(backend, *call.context);
  if (!caller.ok()) {
    reactor->Finish(record.End(caller.status()));
    return reactor;
  }
  // A meter's own calls have no share, so they must not keep a connection from making way.
  std::optional<std::string> connection;
  if (!call.from_meter || caller->forwarded) connection = call.context->peer();
  if (connection) backend.idle_connections.BeginCall(*connection);
  const auto finish = [&backend, connection, reactor, record](const absl::Status& status) {
    if (connection) backend.idle_connections.EndCall(*connection);
    reactor->Finish(record.End(status));
  };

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
    PostToZone(backend, zone, std::move(call), *caller, record, finish);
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
