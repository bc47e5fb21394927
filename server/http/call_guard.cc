#include "server/http/call_guard.h"

#include <arpa/inet.h>

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "core/model/status_macros.h"

namespace gridlevel {
namespace {

// In lower case, and without the port.
std::string HostOf(const HttpPost& post) {
  const std::string host = absl::AsciiStrToLower(post.Header("host").value_or(""));
  const absl::StatusOr<Address> address = Address::Parse(host);
  const absl::StatusOr<Address> either = address.ok() ? address : Address::Parse(host + ":80");
  return either.ok() ? either->host : "";
}

// A stranger can point a name in the public DNS at this host, and a browser then takes this port
// for a part of the stranger's site. That cannot be done with an IP address or a name without dots.
bool IsOwnHost(const Config& config, const std::string& host) {
  if (config.http_hosts.contains(host) || Address{host}.is_loopback()) return true;
  if (config.http.is_loopback() || host.empty()) return false;
  in6_addr ip{};
  return host.find('.') == std::string::npos || inet_pton(AF_INET, host.c_str(), &ip) == 1;
}

// Unless told otherwise, nginx adds no header, but speaks HTTP/1.0.
bool SeemsProxied(const HttpPost& post) {
  return post.is_http_1_0 ||
         std::ranges::any_of(std::array{"forwarded", "via", "x-forwarded-for", "x-real-ip"},
                             [&](const char* name) { return post.headers.contains(name); });
}

absl::Status GuardExposedPort(const Config& config, const HttpPost& post) {
  if (config.tls_cert.empty() || !config.checks_callers()) {
    return absl::PermissionDeniedError(
        "beyond loopback, the controller takes calls only if it has --tls-cert with --token-file "
        "or --tls-client-ca, or else --insecure");
  }
  if (!post.over_tls) return absl::PermissionDeniedError("calls need TLS here; use https://");
  return absl::OkStatus();
}

// Without credentials, whoever can get a request here is an operator.
absl::Status GuardOpenPort(const Config& config, const HttpPost& post) {
  if (!IsOwnHost(config, HostOf(post))) {
    return absl::PermissionDeniedError(
        "the Host header does not name this controller; use its IP address, or add the name to "
        "--http-hosts");
  }
  if (!config.insecure && SeemsProxied(post)) {
    return absl::PermissionDeniedError(
        "a call through a proxy or over HTTP/1.0 needs a controller with credentials, or with "
        "--insecure");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status GuardCall(const Config& config, const HttpPost& post) {
  if (!config.http_calls)
    return absl::PermissionDeniedError("the controller has --http-calls=false");
  // Browsers send it with every POST, and no page can take it off.
  if (post.headers.contains("origin"))
    return absl::PermissionDeniedError(
        "web pages may not make calls, and this one has an Origin header");
  if (!config.http.is_loopback() && !config.insecure) GRIDLEVEL_TRY(GuardExposedPort(config, post));
  return config.checks_callers() ? absl::OkStatus() : GuardOpenPort(config, post);
}

}  // namespace gridlevel
