#include "server/config/config.h"

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "server/zone/settings.h"
#include "server/zone/site.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

absl::Status CheckExposure(const Config& config) {
  if (config.tls_cert.empty() != config.tls_key.empty()) {
    return absl::InvalidArgumentError("--tls-cert and --tls-key go together");
  }
  if (config.tls_cert.empty() && !(config.tls_client_ca.empty() && config.tls_peer_ca.empty())) {
    return absl::InvalidArgumentError(
        "--tls-client-ca and --tls-peer-ca need --tls-cert and --tls-key");
  }
  if (config.public_http == false && config.token_file.empty()) {
    return absl::InvalidArgumentError(
        "--public-http=false needs --token-file with a viewer's token");
  }
  if (config.insecure) return absl::OkStatus();
  if (!config.listen.is_loopback() && (config.tls_cert.empty() || !config.checks_callers())) {
    return absl::InvalidArgumentError(
        absl::StrCat("refusing to listen on ", config.listen.ToString(),
                     " without credentials: give --tls-cert and --tls-key with --tls-client-ca or "
                     "--token-file, or pass --insecure"));
  }
  if (!config.http.is_loopback() && config.token_file.empty() && config.public_http != true) {
    return absl::InvalidArgumentError(
        absl::StrCat("refusing to serve HTTP on ", config.http.ToString(),
                     " without credentials: give --token-file with a viewer's token, or pass "
                     "--public-http"));
  }
  return absl::OkStatus();
}

absl::Status CheckZone(const Config& config, const std::string& name) {
  GRIDLEVEL_TRY_ASSIGN(const ZoneSettings settings, Patched({}, *ConfiguredSettings(config, name)));
  if (!config.circuits.contains(name)) return absl::OkStatus();
  GRIDLEVEL_TRY_ASSIGN(const auto tree, CircuitTree::Make(config.circuits.at(name)));
  return CheckMeasuredOnce(settings, *tree);
}

}  // namespace

std::optional<v1::ZoneSettings> ConfiguredSettings(const Config& config, const std::string& zone) {
  const auto own = config.zones.find(zone);
  if (own == config.zones.end() && zone != kDefaultZone) return std::nullopt;
  v1::ZoneSettings settings = config.zone_defaults;
  if (own == config.zones.end()) return settings;
  // A merge would leave a duration's seconds in place where the zone's own are zero.
  if (own->second.has_notice()) settings.clear_notice();
  settings.MergeFrom(own->second);
  return settings;
}

absl::Status CheckConfig(const Config& config) {
  GRIDLEVEL_TRY(Patched({}, config.zone_defaults).status());
  for (const auto& [name, own] : config.zones) {
    if (auto invalid = CheckId("a zone's name", name))
      return absl::InvalidArgumentError(invalid->message);
    const absl::Status status = CheckZone(config, name);
    if (!status.ok())
      return absl::InvalidArgumentError(absl::StrCat("zone \"", name, "\": ", status.message()));
  }
  if (!config.database.empty() && !config.advertise &&
      (config.listen.host == "0.0.0.0" || config.listen.host == "::")) {
    return absl::InvalidArgumentError(
        "with --database and a wildcard --listen, give --advertise: where other replicas reach "
        "this one");
  }
  return CheckExposure(config);
}

}  // namespace gridlevel
