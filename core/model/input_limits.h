// The limits on ids and times that files, meters and the server share.

#ifndef GRIDLEVEL_CORE_MODEL_INPUT_LIMITS_H_
#define GRIDLEVEL_CORE_MODEL_INPUT_LIMITS_H_

#include <cstddef>
#include <string_view>

#include "absl/time/time.h"

namespace gridlevel {

inline constexpr size_t kMaxIdBytes = 128;

inline bool HasControlCharacter(std::string_view text) {
  unsigned char previous = 0;
  for (const unsigned char byte : text) {
    // The last test finds U+0080 to U+009F, which terminals obey too.
    if (byte < 0x20 || byte == 0x7f || (previous == 0xc2 && byte < 0xa0)) return true;
    previous = byte;
  }
  return false;
}

// The start of the year 1, the earliest time that the API can carry. As a release or as the time of
// a series' point, it means "since always".
inline constexpr absl::Time kAlways = absl::FromUnixSeconds(-62'135'596'800);
// The start of the year 9999, which no request reaches.
inline constexpr absl::Time kForEver = absl::FromUnixSeconds(253'370'764'800);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_INPUT_LIMITS_H_
