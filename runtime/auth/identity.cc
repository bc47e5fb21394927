#include "runtime/auth/identity.h"

#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_split.h"

namespace gridlevel {
namespace {

std::string PercentDecoded(const std::string& text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '%' && i + 2 < text.size() && absl::ascii_isxdigit(text[i + 1]) &&
        absl::ascii_isxdigit(text[i + 2])) {
      decoded += absl::HexStringToBytes(text.substr(i + 1, 2));
      i += 2;
    } else {
      decoded += text[i];
    }
  }
  return decoded;
}

}  // namespace

std::optional<Identity> Identity::FromUri(std::string_view uri) {
  constexpr std::string_view kScheme = "gridlevel://";
  if (!uri.starts_with(kScheme)) return std::nullopt;
  const std::vector<std::string> parts =
      absl::StrSplit(std::string(uri.substr(kScheme.size())), absl::MaxSplits('/', 2));
  const std::string& role = parts[0];
  if (parts.size() == 2 && !parts[1].empty() && (role == "operator" || role == "viewer")) {
    return Identity{role == "operator" ? Role::kOperator : Role::kViewer, "",
                    PercentDecoded(parts[1]), std::string(uri)};
  }
  if (parts.size() == 3 && !parts[1].empty() &&
      (role == "concentrator" || (role == "meter" && !parts[2].empty()))) {
    return Identity{role == "meter" ? Role::kMeter : Role::kConcentrator, PercentDecoded(parts[1]),
                    PercentDecoded(parts[2]), std::string(uri)};
  }
  return std::nullopt;
}

bool Identity::MayUseZone(std::string_view zone_name) const {
  return role == Role::kOperator || (role != Role::kViewer && zone_name == zone);
}

bool Identity::MaySpeakFor(std::string_view zone_name, std::string_view meter_id) const {
  if (!MayUseZone(zone_name)) return false;
  return role == Role::kOperator ||
         (role == Role::kMeter ? meter_id == name : meter_id.starts_with(name));
}

}  // namespace gridlevel
