// What the gRPC services stand on, and the steps that all their calls share.

#ifndef GRIDLEVEL_SERVER_RPC_BACKEND_H_
#define GRIDLEVEL_SERVER_RPC_BACKEND_H_

#include <grpcpp/grpcpp.h>

#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <string>

#include "core/sync/mutex.h"
#include "runtime/auth/token_file.h"
#include "server/api/unary_calls.h"
#include "server/cluster/cluster.h"
#include "server/config/config.h"
#include "server/engine/engine.h"
#include "server/rpc/idle_connections.h"

namespace gridlevel {

class TlsFiles;
struct TlsTexts;

struct Caller {
  Identity identity;
  std::string token_digest;  // If a token proved the identity.
  bool forwarded = false;    // By another replica, so it must not be forwarded again.
};

struct Backend {
  // UNAUTHENTICATED unless the call carries credentials that the server accepts. Where none are
  // configured, everyone is an operator.
  absl::StatusOr<Caller> Identify(const grpc::CallbackServerContext& context) const;
  absl::StatusOr<Caller> Identify(const Proof& proof) const;
  // Whether the caller's token, if it had one, still stands for the same identity.
  bool StillValid(const Caller& caller) const;

  // Makes a call to this very server count as one of that identity.
  void SpeakLocallyFor(const std::string& identity, grpc::ClientContext& context) const;

  // The peer that serves the zone, or null if this server does.
  absl::StatusOr<std::shared_ptr<const Peer>> Route(const std::string& zone,
                                                    const Caller& caller) const;
  std::shared_ptr<grpc::Channel> ChannelTo(const Peer& peer);

  const Config& config;
  const ZoneSettings zone_defaults;
  Store& store;
  Clock& clock;
  Metrics& metrics;
  Engine& engine;
  Cluster& cluster;
  const TokenFile* const tokens;  // May be null.
  const TlsFiles* const tls;      // Null without TLS.

  const std::string own_secret = NewSecret();
  std::atomic<bool> stopping = false;
  // From a refusal at max-streams until a stream ends.
  std::atomic<bool> refusing_streams = false;
  IdleConnections idle_connections;
  Mutex channels_mutex;
  std::map<std::string, std::shared_ptr<grpc::Channel>> channels ABSL_GUARDED_BY(channels_mutex);
  // What those channels were made with.
  std::shared_ptr<const TlsTexts> channels_tls ABSL_GUARDED_BY(channels_mutex);
};

// Makes a call to `peer` on behalf of the caller.
void SpeakFor(const Caller& caller, const Peer& peer, grpc::ClientContext& context);

grpc::Status ToGrpc(const absl::Status& status);
// A peer that is cut off or silent counts as UNAVAILABLE, which tells a client to try again.
absl::Status FromPeer(const grpc::Status& status);

// Counts and times one call.
class CallRecord {
 public:
  CallRecord(Metrics& metrics, const char* method) : metrics_(&metrics), method_(method) {}

  // Returns the status to finish the call with.
  grpc::Status End(const absl::Status& status) const;
  absl::Duration elapsed() const {
    return absl::FromChrono(std::chrono::steady_clock::now() - began_);
  }

 private:
  Metrics* metrics_;
  const char* method_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_BACKEND_H_
