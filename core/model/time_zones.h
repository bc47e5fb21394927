// Time zones by the names that users give.

#ifndef GRIDLEVEL_CORE_MODEL_TIME_ZONES_H_
#define GRIDLEVEL_CORE_MODEL_TIME_ZONES_H_

#include <optional>
#include <string>

#include "absl/time/time.h"

namespace gridlevel::detail {

// Only by a plain name, such as Europe/Berlin, which cannot lead to a file of the sender's choice.
std::optional<absl::TimeZone> TimeZoneNamed(const std::string& name);

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_MODEL_TIME_ZONES_H_
