// A time as a person types it.

#ifndef GRIDLEVEL_CORE_TEXT_MOMENT_H_
#define GRIDLEVEL_CORE_TEXT_MOMENT_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace gridlevel {

// "07:00" or "7pm", in seconds after midnight.
std::optional<int64_t> ParseTimeOfDay(const std::string& text);

// "now"; a duration from now, such as "8h" or "-1d"; a time of day, such as "07:00" or "7pm", which
// means the next one; or a date, with or without a time.
absl::StatusOr<absl::Time> ParseMoment(const std::string& text, absl::Time now,
                                       absl::TimeZone timezone);

// The same, but a time of day means the last one.
absl::StatusOr<absl::Time> ParsePastMoment(const std::string& text, absl::Time now,
                                           absl::TimeZone timezone);

struct Window {
  std::optional<absl::Time> release;
  absl::Time deadline;
};

// `after` may be empty. Two times of day mean the window that ends next, even if it has begun.
absl::StatusOr<Window> ParseWindow(const std::string& after, const std::string& by, absl::Time now,
                                   absl::TimeZone timezone);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_TEXT_MOMENT_H_
