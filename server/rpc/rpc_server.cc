#include "server/rpc/rpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "gridlevel/v1/operator.grpc.pb.h"
#include "proto/keepalive.h"
#include "runtime/tls/tls_files.h"
#include "server/engine/ticker.h"
#include "server/rpc/acceptor.h"
#include "server/rpc/credentials.h"
#include "server/rpc/grpc_log.h"
#include "server/rpc/own_calls.h"
#include "server/rpc/peer.grpc.pb.h"
#include "server/rpc/services.h"

namespace gridlevel {
namespace {

using Stub = v1::OperatorService::Stub;

constexpr auto kShutdownGrace = std::chrono::seconds(2);
constexpr auto kReadTimeout = std::chrono::seconds(15);
constexpr int kFlowWindowBytes = 256 << 10;
constexpr int kMaxStreamsPerConnection = 100'000;
// Longer than a meter's own interval, and shorter than the 60 s of silence after which nginx resets
// a stream.
constexpr int kPingIntervalMs = 45'000;
// A meter gets longer than it gives the server, so that it is the one to notice a dead link.
constexpr int kSilenceTimeoutMs = 2 * kKeepaliveTimeoutMs;
// A renewal takes two readings, and is to be in force within a second.
constexpr absl::Duration kTlsReadInterval = absl::Milliseconds(250);

// As in any gRPC server, either wildcard stands for both IPv4 and IPv6, where the host has them.
absl::StatusOr<Listener> OpenListener(const Address& address) {
  if (address.host != "0.0.0.0" && address.host != "::") return Listener::Open(address);
  absl::StatusOr<Listener> both = Listener::Open({"::", address.port});
  if (both.ok()) return both;
  return Listener::Open({"0.0.0.0", address.port});
}

class GrpcServer final : public RpcServer {
 public:
  GrpcServer(const Parts& parts, std::unique_ptr<TlsFiles> tls)
      : tls_(std::move(tls)),
        credentials_(MakeServerCredentials(tls_.get())),
        backend_{parts.config, parts.zone_defaults, parts.store,  parts.clock, parts.metrics,
                 parts.engine, parts.cluster,       parts.tokens, tls_.get()},
        meter_service_(MakeMeterService(backend_)),
        operator_service_(MakeOperatorService(backend_)),
        peer_service_(MakePeerService(backend_)) {}

  ~GrpcServer() override {
    if (server_ == nullptr) return;
    acceptor_.reset();
    backend_.stopping = true;
    server_->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
  }

  absl::Status Listen() {
    absl::StatusOr<Listener> listener = OpenListener(backend_.config.listen);
    if (!listener.ok()) {
      return absl::UnavailableError(absl::StrCat("cannot listen on ",
                                                 backend_.config.listen.ToString(), ": ",
                                                 listener.status().message()));
    }
    port_ = listener->port;
    grpc::ServerBuilder builder;
    entrance_ = builder.experimental().AddExternalConnectionAcceptor(
        grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD, credentials_);
    builder.RegisterService(meter_service_.get())
        .RegisterService(operator_service_.get())
        .RegisterService(peer_service_.get());
    builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
    builder.AddChannelArgument(GRPC_ARG_MAX_CONCURRENT_STREAMS, kMaxStreamsPerConnection);
    // Probing for bandwidth adds a ping and its reply to each lone request. A fixed window does as
    // well.
    builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, kFlowWindowBytes);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, kPingIntervalMs);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kSilenceTimeoutMs);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                               kMinPingIntervalMs);
    server_ = builder.BuildAndStart();
    if (server_ == nullptr) return absl::InternalError("gRPC did not start; the log says why");
    SetServing(false);
    own_stub_ = v1::OperatorService::NewStub(server_->InProcessChannel({}));
    own_calls_ = MakeOwnCalls(backend_, *server_);
    for (const char* service :
         {v1::MeterService::service_full_name(), v1::OperatorService::service_full_name(),
          peer::PeerService::service_full_name()}) {
      const auto* descriptor =
          google::protobuf::DescriptorPool::generated_pool()->FindServiceByName(service);
      for (int i = 0; i < descriptor->method_count(); ++i)
        backend_.metrics.DeclareMethod(descriptor->method(i)->name());
    }
    acceptor_.emplace(*std::move(listener), backend_.config.limits.streams,
                      backend_.idle_connections,
                      [this](Descriptor connection) { HandToGrpc(std::move(connection)); });
    if (tls_ != nullptr) tls_reader_.emplace(kTlsReadInterval, [this] { tls_->Reload(); });
    return absl::OkStatus();
  }

  int port() const override { return port_; }
  const TlsFiles* tls() const override { return tls_.get(); }
  const UnaryCalls& unary_calls() const override { return *own_calls_; }

  absl::Status Accepting() const override {
    if (tls_ != nullptr) GRIDLEVEL_TRY(tls_->InDate());
    if (backend_.refusing_streams) {
      return absl::UnavailableError(absl::StrCat("refusing streams at max-streams, which is ",
                                                 backend_.config.limits.streams));
    }
    return acceptor_->Accepting();
  }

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

  absl::StatusOr<v1::ListCircuitsResponse> ListCircuits(
      const v1::ListCircuitsRequest& request) override {
    return CallSelf(&Stub::ListCircuits, request);
  }

 private:
  void HandToGrpc(Descriptor connection) {
    // A ping can be stuck behind data that is never acknowledged. gRPC's own listener does this
    // too.
    setsockopt(connection.number(), IPPROTO_TCP, TCP_USER_TIMEOUT, &kSilenceTimeoutMs,
               sizeof kSilenceTimeoutMs);
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters parameters;
    parameters.fd = connection.Release();
    entrance_->HandleNewConnection(&parameters);
  }

  // Going through the service gives the status page the same routing as any operator.
  template <typename Request, typename Response>
  absl::StatusOr<Response> CallSelf(grpc::Status (Stub::*method)(grpc::ClientContext*,
                                                                 const Request&, Response*),
                                    const Request& request) {
    grpc::ClientContext context;
    context.set_deadline(std::chrono::system_clock::now() + kReadTimeout);
    backend_.SpeakLocallyFor("gridlevel://operator/status-page", context);
    Response response;
    GRIDLEVEL_TRY(FromPeer((own_stub_.get()->*method)(&context, request, &response)));
    return response;
  }

  const std::unique_ptr<TlsFiles> tls_;  // Null without TLS.
  const std::shared_ptr<grpc::ServerCredentials> credentials_;
  Backend backend_;
  const std::unique_ptr<grpc::Service> meter_service_;
  const std::unique_ptr<grpc::Service> operator_service_;
  const std::unique_ptr<grpc::Service> peer_service_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<Stub> own_stub_;
  std::unique_ptr<UnaryCalls> own_calls_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> entrance_;
  std::optional<Acceptor> acceptor_;
  std::optional<Ticker> tls_reader_;
  int port_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const Parts& parts) {
  CaptureGrpcLog();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  GRIDLEVEL_TRY_ASSIGN(std::unique_ptr<TlsFiles> tls, TlsFiles::Open(parts.config.tls_paths()));
  auto server = std::make_unique<GrpcServer>(parts, std::move(tls));
  GRIDLEVEL_TRY(server->Listen());
  return server;
}

}  // namespace gridlevel
