#include "client/bridges/ocpp/gate.h"

#include <arpa/inet.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "runtime/auth/secrets.h"

namespace gridlevel::ocpp {
namespace {

bool IsHex(absl::string_view text) {
  return text.size() % 2 == 0 && std::ranges::all_of(text, absl::ascii_isxdigit);
}

// The last part of the path, with %XX decoded.
std::string ChargerIn(const std::string& target) {
  const std::string whole_path = target.substr(0, target.find('?'));
  const absl::string_view path = absl::StripSuffix(whole_path, "/");
  const absl::string_view part = path.substr(path.rfind('/') + 1);
  std::string id;
  for (size_t i = 0; i < part.size(); ++i) {
    if (part[i] == '%' && i + 2 < part.size() && IsHex(part.substr(i + 1, 2))) {
      id += absl::HexStringToBytes(part.substr(i + 1, 2));
      i += 2;
    } else {
      id += part[i];
    }
  }
  return id;
}

// Null if nothing is. A 1.6 key is typed in hex, and chargers differ on whether they send that text
// or its bytes.
const char* FaultOfCredentials(const std::string& authorization, const std::string& charger,
                               const std::string& password) {
  constexpr char kScheme[] = "Basic ";
  std::string sent;
  if (!absl::StartsWithIgnoreCase(authorization, kScheme) ||
      !absl::Base64Unescape(authorization.substr(sizeof kScheme - 1), &sent)) {
    return "it sent no password; give it security profile 1 or 2";
  }
  if (!sent.starts_with(charger + ":")) return "its user name is not the id in its path";
  const std::string digest = Sha256(sent.substr(charger.size() + 1));
  const bool matches = digest == Sha256(password) ||
                       (IsHex(password) && digest == Sha256(absl::HexStringToBytes(password)));
  return matches ? nullptr : "its password is wrong";
}

std::string WithoutPort(absl::string_view host) {
  return std::string(
      host.substr(0, absl::StartsWith(host, "[") ? host.find(']') + 1 : host.find(':')));
}

// Any page can have its visitor's browser open a WebSocket, to loopback too. Some chargers send an
// origin as well, but then "file://" or the bridge's own address. That must not be a name, which a
// page's owner could point at the bridge.
bool ComesFromWebPage(const websocket::Handshake& handshake) {
  absl::string_view origin = handshake.origin;
  if (!absl::ConsumePrefix(&origin, "http://") && !absl::ConsumePrefix(&origin, "https://"))
    return origin == "null";
  const std::string host = WithoutPort(origin);
  in_addr address{};
  const bool is_address = host == "localhost" || host.starts_with('[') ||
                          inet_pton(AF_INET, host.c_str(), &address) == 1;
  return !is_address || host != WithoutPort(handshake.host);
}

}  // namespace

std::variant<Admission, Refusal> Admit(const websocket::Handshake& handshake,
                                       const Config& config) {
  const std::string charger = ChargerIn(handshake.target);
  if (!IsChargerId(charger))
    return Refusal{
        404, "id",
        "the path must end in the charger's id: 1 to 64 bytes, without control characters"};

  const ChargerSettings& settings = config.SettingsOf(charger);
  if (config.has_passwords && !config.chargers.contains(charger))
    return Refusal{401, "credentials", "its id is not listed in the configuration"};
  if (!settings.password.empty()) {
    if (const char* fault = FaultOfCredentials(handshake.authorization, charger, settings.password))
      return Refusal{401, "credentials", fault};
  } else if (ComesFromWebPage(handshake)) {
    return Refusal{403, "credentials", "its Origin is that of a web page, so it needs a password"};
  }

  if (handshake.protocols.empty()) return Admission{charger, Dialect::Find(settings.protocol)};
  for (const std::string& protocol : handshake.protocols) {
    if (const Dialect* dialect = Dialect::Find(protocol)) return Admission{charger, dialect};
  }
  return Refusal{400, "protocol", "the charger offers neither ocpp1.6 nor ocpp2.0.1"};
}

}  // namespace gridlevel::ocpp
