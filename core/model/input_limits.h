// The limits on ids and times that files, meters and the server share.

#ifndef GRIDLEVEL_CORE_MODEL_INPUT_LIMITS_H_
#define GRIDLEVEL_CORE_MODEL_INPUT_LIMITS_H_

#include <cstddef>

#include "absl/time/time.h"

namespace gridlevel {

inline constexpr size_t kMaxIdBytes = 128;

// The start of the year 1, the earliest time that the API can carry. As a release or as the time of
// a series' point, it means "since always".
inline constexpr absl::Time kAlways = absl::FromUnixSeconds(-62'135'596'800);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_INPUT_LIMITS_H_
