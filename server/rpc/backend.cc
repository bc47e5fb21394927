#include "server/rpc/backend.h"

#include "absl/strings/match.h"
#include "core/model/status_macros.h"
#include "proto/keepalive.h"
#include "runtime/tls/tls_files.h"
#include "server/rpc/credentials.h"

namespace gridlevel {
namespace {

constexpr char kSecretKey[] = "gridlevel-replica-secret";
constexpr char kCallerKey[] = "gridlevel-caller-bin";

std::optional<std::string> Header(const grpc::CallbackServerContext& context, const char* key) {
  const auto found = context.client_metadata().find(key);
  if (found == context.client_metadata().end()) return std::nullopt;
  return std::string(found->second.data(), found->second.size());
}

}  // namespace

absl::StatusOr<Caller> Backend::Identify(const grpc::CallbackServerContext& context) const {
  if (const std::optional<std::string> shown = Header(context, kSecretKey)) {
    const std::optional<Identity> identity =
        Identity::FromUri(Header(context, kCallerKey).value_or(""));
    if (Sha256(*shown) == Sha256(own_secret) && identity) return Caller{*identity};
    const std::string secret = cluster.secret();
    if (!secret.empty() && Sha256(*shown) == Sha256(secret) && identity)
      return Caller{*identity, "", true};
    // A peer's secret is stale for a moment after this replica restarts, and its meter should
    // retry.
    return absl::UnavailableError("the caller is not a known replica");
  }
  Proof proof{.authorization = Header(context, "authorization")};
  if (!config.tls_client_ca.empty() && context.auth_context() != nullptr) {
    for (const grpc::string_ref& name :
         context.auth_context()->FindPropertyValues("x509_subject_alternative_name"))
      proof.certificate_uris.emplace_back(name.data(), name.size());
  }
  return Identify(proof);
}

absl::StatusOr<Caller> Backend::Identify(const Proof& proof) const {
  if (!config.checks_callers()) return Caller{*Identity::FromUri("gridlevel://operator/anyone")};

  if (const std::optional<std::string>& header = proof.authorization) {
    constexpr absl::string_view kScheme = "Bearer ";
    if (tokens != nullptr && absl::StartsWithIgnoreCase(*header, kScheme)) {
      const std::string digest = Sha256(std::string_view(*header).substr(kScheme.size()));
      if (const std::optional<Identity> identity = tokens->Find(digest))
        return Caller{*identity, digest};
    }
    return absl::UnauthenticatedError("the bearer token is not known");
  }
  for (const std::string& uri : proof.certificate_uris) {
    if (const auto identity = Identity::FromUri(uri)) return Caller{*identity};
  }
  return absl::UnauthenticatedError(
      "the call needs a bearer token, or a client certificate with a gridlevel:// URI");
}

void Backend::SpeakLocallyFor(const std::string& identity, grpc::ClientContext& context) const {
  context.AddMetadata(kCallerKey, identity);
  context.AddMetadata(kSecretKey, own_secret);
}

bool Backend::StillValid(const Caller& caller) const {
  return caller.token_digest.empty() || tokens->Find(caller.token_digest) == caller.identity;
}

absl::StatusOr<std::shared_ptr<const Peer>> Backend::Route(const std::string& zone,
                                                           const Caller& caller) const {
  // Checked first, so that a stranger to a zone cannot learn whether it exists.
  if (!caller.identity.MayUseZone(zone))
    return absl::PermissionDeniedError(caller.identity.uri + " may not use this zone");
  GRIDLEVEL_TRY_ASSIGN(std::shared_ptr<const Peer> peer, cluster.Locate(zone));
  if (peer != nullptr && caller.forwarded)
    return absl::UnavailableError("the zone is moving to another replica");
  return peer;
}

std::shared_ptr<grpc::Channel> Backend::ChannelTo(const Peer& peer) {
  const MutexLock lock(channels_mutex);
  // A channel trusts the same authorities for life. Calls under way keep theirs.
  const std::shared_ptr<const TlsTexts> texts = tls != nullptr ? tls->texts() : nullptr;
  if (std::exchange(channels_tls, texts) != texts) channels.clear();
  // By secret, so that a replica that restarts at the same address does not inherit a backoff.
  if (const auto found = channels.find(peer.secret); found != channels.end()) return found->second;
  const std::vector<std::shared_ptr<const Peer>> live = cluster.Peers();
  std::erase_if(channels, [&](const auto& channel) {
    return std::ranges::none_of(live,
                                [&](const auto& other) { return other->secret == channel.first; });
  });
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveIntervalMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveTimeoutMs);
  // By default pings stop after two on an idle stream, and a dead link then goes unnoticed.
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetMaxReceiveMessageSize(-1);
  if (!config.tls_peer_name.empty()) arguments.SetSslTargetNameOverride(config.tls_peer_name);
  return channels[peer.secret] =
             grpc::CreateCustomChannel(peer.address, MakePeerCredentials(texts.get()), arguments);
}

void SpeakFor(const Caller& caller, const Peer& peer, grpc::ClientContext& context) {
  context.AddMetadata(kSecretKey, peer.secret);
  context.AddMetadata(kCallerKey, caller.identity.uri);
}

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), std::string(status.message())};
}

absl::Status FromPeer(const grpc::Status& status) {
  if (status.error_code() == grpc::CANCELLED || status.error_code() == grpc::DEADLINE_EXCEEDED) {
    return absl::UnavailableError("the replica that owns the zone did not answer");
  }
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

grpc::Status CallRecord::End(const absl::Status& status) const {
  metrics_->RecordCall(method_, status.code(), elapsed());
  return ToGrpc(status);
}

}  // namespace gridlevel
