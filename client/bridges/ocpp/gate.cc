#include "client/bridges/ocpp/gate.h"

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

// A 1.6 key is typed in hex, and chargers differ on whether they send that text or its bytes.
bool ProvesIdentity(const std::string& authorization, const std::string& charger,
                    const std::string& password) {
  constexpr char kScheme[] = "Basic ";
  std::string sent;
  if (!absl::StartsWithIgnoreCase(authorization, kScheme) ||
      !absl::Base64Unescape(authorization.substr(sizeof kScheme - 1), &sent)) {
    return false;
  }
  const auto matches = [&](const std::string& secret) {
    return Sha256(sent) == Sha256(charger + ":" + secret);
  };
  return matches(password) || (IsHex(password) && matches(absl::HexStringToBytes(password)));
}

// Any page can have its visitor's browser open a WebSocket, to loopback too. Some chargers send an
// origin as well, but then the bridge's own address, or "file://".
bool ComesFromWebPage(const websocket::Handshake& handshake) {
  absl::string_view origin = handshake.origin;
  if (!absl::ConsumePrefix(&origin, "http://") && !absl::ConsumePrefix(&origin, "https://"))
    return origin == "null";
  return origin != handshake.host;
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
  const bool is_stranger = config.has_passwords && !config.chargers.contains(charger);
  if (is_stranger || (!settings.password.empty() &&
                      !ProvesIdentity(handshake.authorization, charger, settings.password)))
    return Refusal{
        401, "credentials",
        "the charger is not listed, or its user is not its id, or its password is wrong"};
  if (settings.password.empty() && ComesFromWebPage(handshake))
    return Refusal{403, "credentials",
                   "a web page may connect only as a charger that has a password"};

  if (handshake.protocols.empty()) return Admission{charger, Dialect::Find(settings.protocol)};
  for (const std::string& protocol : handshake.protocols) {
    if (const Dialect* dialect = Dialect::Find(protocol)) return Admission{charger, dialect};
  }
  return Refusal{400, "protocol", "the charger offers neither ocpp1.6 nor ocpp2.0.1"};
}

}  // namespace gridlevel::ocpp
