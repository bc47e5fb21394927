#include "core/text/moment.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"

namespace gridlevel {

std::optional<int64_t> ParseTimeOfDay(const std::string& text) {
  if (text == "24:00") return 0;
  for (const char* format : {"%H:%M", "%H:%M:%S", "%I%p", "%I %p", "%I:%M%p", "%I:%M %p"}) {
    absl::Time time;
    if (absl::ParseTime(format, text, &time, nullptr) && time != absl::InfiniteFuture() &&
        time != absl::InfinitePast()) {
      return absl::ToUnixSeconds(time);
    }
  }
  return std::nullopt;
}

namespace {

// The nearest such time of day after `from` (direction 1) or before it (direction -1).
absl::Time Nearest(int64_t time_of_day, absl::Time from, int direction, absl::TimeZone timezone) {
  for (absl::CivilDay day = absl::ToCivilDay(from, timezone);; day += direction) {
    const absl::Time time = absl::FromCivil(absl::CivilSecond(day) + time_of_day, timezone);
    if (direction > 0 ? time > from : time < from) return time;
  }
}

}  // namespace

absl::StatusOr<absl::Time> ParseMoment(const std::string& text, absl::Time now,
                                       absl::TimeZone timezone) {
  if (text == "now") return now;
  if (const auto time_of_day = ParseTimeOfDay(text)) return Nearest(*time_of_day, now, 1, timezone);
  const bool is_signed = text.starts_with('-') || text.starts_with('+');
  // "25:00" is a mistyped time of day, not a duration.
  if (const auto length = ParseDuration(text.substr(is_signed ? 1 : 0));
      length.ok() && (is_signed || text.find(':') == std::string::npos)) {
    return text.starts_with('-') ? now - *length : now + *length;
  }
  for (const char* format :
       {"%Y-%m-%d%ET%H:%M:%E*S%Ez", "%Y-%m-%d%ET%H:%M%Ez", "%Y-%m-%d%ET%H:%M:%S",
        "%Y-%m-%d%ET%H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M", "%Y-%m-%d"}) {
    absl::Time time;
    if (!absl::ParseTime(format, text, &time, nullptr) || time == absl::InfiniteFuture() ||
        time == absl::InfinitePast())
      continue;
    if (std::string_view(format).ends_with("%Ez")) return time;
    const absl::TimeZone::TimeInfo local =
        timezone.At(absl::ToCivilSecond(time, absl::UTCTimeZone()));
    if (local.kind == absl::TimeZone::TimeInfo::UNIQUE) return local.pre;
    return absl::InvalidArgumentError(absl::StrCat(
        "the clocks change at ", text, "; give an offset, as in ", TimeText(local.pre, timezone)));
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "\"", text, "\" is not a time; write it as 07:00, as 8h from now, or as 2027-01-08 07:00"));
}

absl::StatusOr<absl::Time> ParsePastMoment(const std::string& text, absl::Time now,
                                           absl::TimeZone timezone) {
  const std::optional<int64_t> time_of_day = ParseTimeOfDay(text);
  if (!time_of_day) return ParseMoment(text, now, timezone);
  // A watch may be a little fast.
  return Nearest(*time_of_day, now + absl::Minutes(5), -1, timezone);
}

absl::StatusOr<Window> ParseWindow(const std::string& after, const std::string& by, absl::Time now,
                                   absl::TimeZone timezone) {
  Window window;
  GRIDLEVEL_TRY_ASSIGN(window.deadline, ParseMoment(by, now, timezone));
  if (after.empty()) return window;
  GRIDLEVEL_TRY_ASSIGN(window.release, ParseMoment(after, now, timezone));
  const std::optional<int64_t> ends = ParseTimeOfDay(by);
  const std::optional<int64_t> begins = ParseTimeOfDay(after);
  if (ends && begins) {
    window.release = Nearest(*begins, window.deadline, -1, timezone);
  } else if (ends) {
    window.deadline = Nearest(*ends, std::max(now, *window.release), 1, timezone);
  }
  return window;
}

}  // namespace gridlevel
