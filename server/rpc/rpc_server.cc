#include "server/rpc/rpc_server.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>

#include "absl/strings/match.h"
#include "core/model/status_macros.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "gridlevel/v1/operator.grpc.pb.h"
#include "proto/keepalive.h"
#include "server/log/log.h"
#include "server/rpc/credentials.h"
#include "server/rpc/peer.grpc.pb.h"
#include "server/rpc/services.h"

namespace gridlevel {
namespace {

using Stub = v1::OperatorService::Stub;

constexpr auto kShutdownGrace = std::chrono::seconds(2);
constexpr auto kReadTimeout = std::chrono::seconds(15);
constexpr int kFlowWindowBytes = 256 << 10;
constexpr int kMaxStreamsPerConnection = 100'000;

// What gRPC logged as an error on this thread, which is all that it says about a failed bind.
thread_local std::string last_grpc_error;

// Anyone can make gRPC log a failed handshake, so its lines are shown only for debugging.
void LogFromGrpc(gpr_log_func_args* record) {
  if (record->severity == GPR_LOG_SEVERITY_ERROR) last_grpc_error = record->message;
  Log(LogLevel::kDebug, "grpc", {{"text", record->message}});
}

std::string BindFailure() {
  for (const char* cause :
       {"Address already in use", "Permission denied", "Cannot assign requested address"}) {
    if (absl::StrContains(last_grpc_error, cause)) return cause;
  }
  return "the address cannot be resolved or bound";
}

class GrpcServer final : public RpcServer {
 public:
  explicit GrpcServer(const Parts& parts)
      : backend_{parts.config,  parts.zone_defaults, parts.store,
                 parts.clock,   parts.metrics,       parts.engine,
                 parts.cluster, parts.tokens,        MakePeerCredentials(parts.config)},
        meter_service_(MakeMeterService(backend_)),
        operator_service_(MakeOperatorService(backend_)),
        peer_service_(MakePeerService(backend_)) {}

  ~GrpcServer() override {
    if (server_ == nullptr) return;
    backend_.stopping = true;
    server_->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
  }

  absl::Status Listen() {
    grpc::ServerBuilder builder;
    const std::string address = backend_.config.listen.ToString();
    builder.AddListeningPort(address, MakeServerCredentials(backend_.config), &port_);
    builder.RegisterService(meter_service_.get())
        .RegisterService(operator_service_.get())
        .RegisterService(peer_service_.get());
    builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
    // On by default, which would let two controllers share a port unnoticed.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, kMaxStreamsPerConnection);
    // Probing for bandwidth adds a ping and its reply to each lone request. A fixed window does as
    // well.
    builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, kFlowWindowBytes);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 2 * kKeepaliveIntervalMs);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 2 * kKeepaliveTimeoutMs);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                               kMinPingIntervalMs);
    server_ = builder.BuildAndStart();
    if (server_ == nullptr)
      return absl::UnavailableError("cannot listen on " + address + ": " + BindFailure());
    SetServing(false);
    own_stub_ = v1::OperatorService::NewStub(server_->InProcessChannel({}));
    for (const char* service :
         {v1::MeterService::service_full_name(), v1::OperatorService::service_full_name(),
          peer::PeerService::service_full_name()}) {
      const auto* descriptor =
          google::protobuf::DescriptorPool::generated_pool()->FindServiceByName(service);
      for (int i = 0; i < descriptor->method_count(); ++i)
        backend_.metrics.DeclareMethod(descriptor->method(i)->name());
    }
    return absl::OkStatus();
  }

  int port() const override { return port_; }

  void SetServing(bool serving) override {
    for (const char* service :
         {"", v1::MeterService::service_full_name(), v1::OperatorService::service_full_name()}) {
      server_->GetHealthCheckService()->SetServingStatus(service, serving);
    }
  }

  absl::StatusOr<v1::ListZonesResponse> ListZones(const v1::ListZonesRequest& request) override {
    return CallSelf(&Stub::ListZones, request);
  }
  absl::StatusOr<v1::GetZoneResponse> GetZone(const v1::GetZoneRequest& request) override {
    return CallSelf(&Stub::GetZone, request);
  }
  absl::StatusOr<v1::GetLoadResponse> GetLoad(const v1::GetLoadRequest& request) override {
    return CallSelf(&Stub::GetLoad, request);
  }

 private:
  // Going through the service gives the status page the same routing as any operator.
  template <typename Request, typename Response>
  absl::StatusOr<Response> CallSelf(grpc::Status (Stub::*method)(grpc::ClientContext*,
                                                                 const Request&, Response*),
                                    const Request& request) {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + kReadTimeout);
    backend_.SpeakForSelf(context);
    Response response;
    GRIDLEVEL_TRY(FromPeer((own_stub_.get()->*method)(&context, request, &response)));
    return response;
  }

  Backend backend_;
  const std::unique_ptr<grpc::Service> meter_service_;
  const std::unique_ptr<grpc::Service> operator_service_;
  const std::unique_ptr<grpc::Service> peer_service_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Stub> own_stub_;
  int port_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const Parts& parts) {
  gpr_set_log_function(LogFromGrpc);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  auto server = std::make_unique<GrpcServer>(parts);
  GRIDLEVEL_TRY(server->Listen());
  return server;
}

}  // namespace gridlevel
