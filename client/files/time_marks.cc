#include "client/files/time_marks.h"

#include <algorithm>

#include "client/files/numbers.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

// With fewer rows, a 24:00 may only close a tariff's day.
constexpr size_t kLeastRowsOfADay = 20;

// A day that has a 24:00 and no 0:00 is counted by its ends.
bool CountsTo24(const Table& table, const Header& header, const Column& time) {
  if (table.size() < header.first_data_row + kLeastRowsOfADay) return false;
  bool has_24 = false;
  for (size_t row = header.first_data_row; row < table.size(); ++row) {
    const std::string_view cell = table.cell(row, time.index);
    const size_t colon = cell.find(':');
    if (colon == std::string_view::npos) return false;
    const std::string_view clock = cell.substr(cell.find_last_not_of("0123456789:", colon) + 1);
    if (clock.starts_with("0:00") || clock.starts_with("00:00")) return false;
    has_24 |= clock.starts_with("24:00");
  }
  return has_24;
}

// Such numbers count on when the clocks change, so a day has 23 to 25 hours.
absl::StatusOr<std::optional<absl::Duration>> NumberedLength(const Table& table,
                                                             const Header& header,
                                                             const Column& time) {
  const Heading& heading = header.headings[time.index];
  if (!time.date_column || !IsDigits(heading.example) || heading.content != Content::kTimeOfDay)
    return std::nullopt;
  int64_t least = INT64_MAX;
  int64_t most = 0;
  for (size_t row = header.first_data_row; row < table.size(); ++row) {
    const std::optional<int64_t> number = PlainInteger(table.cell(row, time.index));
    least = std::min(least, number.value_or(least));
    most = std::max(most, number.value_or(most));
  }
  if (heading.Says(kHourWords)) {
    const bool is_by_the_clock =
        least == 0 || SideOf(heading) != Side::kNeither || (least > 1 && most < 24);
    return is_by_the_clock ? std::nullopt : std::optional(absl::Hours(1));
  }
  for (const int per_hour : {1, 2, 4}) {
    if (least == 1 && most >= 23 * per_hour && most <= 25 * per_hour)
      return absl::Hours(1) / per_hour;
  }
  return absl::InvalidArgumentError("how long a period under " + Quoted(time.header) +
                                    " is shows only from a whole day of them, counted from 1");
}

}  // namespace

absl::StatusOr<TimeMarks> FindTimeMarks(const Table& table, Header& header,
                                        const ReadOptions& options) {
  Column& time = header.columns["time"];
  const Heading& heading = header.headings[time.index];
  GRIDLEVEL_TRY_ASSIGN(time.numbered_length, NumberedLength(table, header, time));
  if (time.numbered_length) {
    // Whichever end the user takes the number for, it stands for the whole interval.
    options.Suits("--time-marks");
    return TimeMarks::kStart;
  }
  std::optional<TimeMarks> stated;
  if (SideOf(heading) == Side::kEnd || CountsTo24(table, header, time)) stated = TimeMarks::kEnd;
  if (SideOf(heading) == Side::kStart || header.Find("end") != nullptr || heading.holds_ranges)
    stated = TimeMarks::kStart;
  if (!options.time_marks) return stated.value_or(TimeMarks::kStart);
  if (stated && stated != options.time_marks) {
    GRIDLEVEL_TRY(
        options.Objects("--time-marks", Quoted(time.header) + " holds each interval's " +
                                            (stated == TimeMarks::kEnd ? "end" : "start")));
    return *stated;
  }
  options.Suits("--time-marks");
  return *options.time_marks;
}

}  // namespace gridlevel::files
