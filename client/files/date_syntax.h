// The ways in which people and programs spell a date and a time.

#ifndef GRIDLEVEL_CLIENT_FILES_DATE_SYNTAX_H_
#define GRIDLEVEL_CLIENT_FILES_DATE_SYNTAX_H_

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/time/time.h"

namespace gridlevel::files {

struct SpelledDate {
  int year = 0;
  // Where the spelling leaves the order open, `day` is the number that came first.
  int month = 0;
  int day = 0;
  bool order_is_open = false;
  bool has_short_year = false;
  int hour = 0;
  int minute = 0;
  int second = 0;
  absl::Duration fraction;
  std::optional<absl::Duration> offset;  // From UTC.
  std::string zone;                      // A name that gives no offset by itself.
};

// 2026-05-01T18:00:00+02:00, 2026/05/01 18:00, 01.05.2026 18.00, 5/1/2026 6:00 PM, Fri, 1 May 2026
// 18:00 CEST, May 1, 2026, and their like. It does not check that the date exists.
std::optional<SpelledDate> ParseDate(std::string_view ascii);

// 18:00, 6 PM or 18:00:00+02:00. It has no day.
std::optional<SpelledDate> ParseTimeOfDay(std::string_view ascii);

// What may stand between a beginning and an end in one cell.
inline constexpr std::string_view kRangeMarks[] = {" - ", " to ", " bis ", "/", "-"};

// The second is empty if the cell is no range.
std::pair<std::string_view, std::string_view> SplitRange(std::string_view cell,
                                                         std::string_view mark);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_DATE_SYNTAX_H_
