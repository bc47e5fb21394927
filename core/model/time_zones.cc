#include "core/model/time_zones.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace gridlevel::detail {

std::optional<absl::TimeZone> TimeZoneNamed(const std::string& name) {
  const auto is_plain = [](unsigned char c) {
    return absl::ascii_isalnum(c) || c == '/' || c == '_' || c == '-' || c == '+';
  };
  constexpr size_t kLongestName = 64;
  const bool is_name = !name.empty() && name.size() <= kLongestName &&
                       absl::ascii_isupper(name[0]) && std::ranges::all_of(name, is_plain);
  absl::TimeZone zone;
  return is_name && absl::LoadTimeZone(name, &zone) ? std::optional(zone) : std::nullopt;
}

}  // namespace gridlevel::detail
