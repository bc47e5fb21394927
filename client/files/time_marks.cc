#include "client/files/time_marks.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "client/files/file_or_flag.h"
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

bool RemarksSayEnd(const Header& header) {
  return std::ranges::any_of(header.remarks, [](const std::vector<std::string>& cells) {
    const Words words = WordsOf(absl::StrJoin(cells, " "));
    return HasAny(words, "time*") && HasAny(words, "end ending") &&
           HasAny(words, "interval* period*") &&
           HasAny(words, "mark* denote* indicate* refer* represent* are") &&
           !HasAny(words, "start* begin*");
  });
}

struct Numbers {
  int64_t least = INT64_MAX;
  int64_t most = 0;
  bool skip_an_early_one = false;  // As the clock does in spring.
};

Numbers NumbersIn(const Table& table, const Header& header, const Column& time) {
  Numbers numbers;
  int64_t previous = 0;
  for (size_t row = header.first_data_row; row < table.size(); ++row) {
    const std::optional<int64_t> number = PlainInteger(table.cell(row, time.index));
    if (!number) continue;
    numbers.least = std::min(numbers.least, *number);
    numbers.most = std::max(numbers.most, *number);
    numbers.skip_an_early_one |= (previous == 1 || previous == 2) && *number == previous + 2;
    previous = *number;
  }
  return numbers;
}

absl::StatusOr<absl::Duration> PeriodLength(const Numbers& numbers, const Column& time) {
  for (const int per_hour : {1, 2, 4}) {
    if (numbers.least == 1 && numbers.most >= 23 * per_hour && numbers.most <= 25 * per_hour)
      return absl::Hours(1) / per_hour;
  }
  return absl::InvalidArgumentError("how long a period under " + Quoted(time.header) +
                                    " is shows only from a whole day of them, counted from 1");
}

// Hours from 1 are the day's first, second and so on, and count on when the clocks change. Returns
// true if they are instead the hours of the clock at which each ends.
absl::StatusOr<bool> SettleNumbers(const Table& table, Header& header, const ReadOptions& options) {
  Column& time = header.columns["time"];
  const Heading& heading = header.headings[time.index];
  if (!time.is_clock || !IsDigits(heading.example)) return false;
  const Numbers numbers = NumbersIn(table, header, time);
  if (!heading.Says(kHourWords)) {
    GRIDLEVEL_TRY_ASSIGN(time.numbered_length, PeriodLength(numbers, time));
    return false;
  }
  const bool count_from_one = numbers.least == 1 || (numbers.least > 1 && numbers.most >= 24);
  if (!count_from_one || SideOf(heading) != Side::kNeither ||
      options.time_marks == TimeMarks::kStart)
    return false;
  if (numbers.most < 24 && !options.time_marks)
    header.notes.push_back("hour 1 is read as the one from midnight; if it begins at 01:00, pass " +
                           options.Advice("--time-marks", "", "start"));
  if (numbers.skip_an_early_one || !time.date_column) return true;
  time.numbered_length = absl::Hours(1);
  return false;
}

}  // namespace

absl::StatusOr<TimeMarks> FindTimeMarks(const Table& table, Header& header,
                                        const ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(const bool numbers_are_ends, SettleNumbers(table, header, options));
  const Column& time = *header.Find("time");
  const Heading& heading = header.headings[time.index];
  if (time.numbered_length) {
    // Whichever end the user takes the number for, it stands for the whole interval.
    options.Suits("--time-marks");
    return TimeMarks::kStart;
  }
  std::optional<TimeMarks> stated;
  if (numbers_are_ends || SideOf(heading) == Side::kEnd || RemarksSayEnd(header) ||
      CountsTo24(table, header, time))
    stated = TimeMarks::kEnd;
  if (SideOf(heading) == Side::kStart || header.Find("end") != nullptr || heading.holds_ranges)
    stated = TimeMarks::kStart;
  if (!options.time_marks) return stated.value_or(TimeMarks::kStart);
  const std::string objection = Quoted(time.header) + " holds each interval's " +
                                (stated == TimeMarks::kEnd ? "end" : "start");
  GRIDLEVEL_TRY_ASSIGN(const std::optional<TimeMarks> marks,
                       FileOrFlag(stated, options.time_marks, "--time-marks", objection, options));
  return *marks;
}

}  // namespace gridlevel::files
