#include "client/files/series_parts.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/files/counters.h"
#include "core/model/series_edits.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr size_t kMaxSeriesRows = 1'000'000;  // For each register.

absl::StatusOr<bool> AreCounters(const Parts& parts, const ReadOptions& options,
                                 std::vector<std::string>& notes) {
  const auto is_energy = [](const Part& part) {
    return std::ranges::all_of(part.intervals, &Interval::is_energy);
  };
  if (!std::ranges::all_of(parts, is_energy)) {
    if (options.energy_as)
      GRIDLEVEL_TRY(options.Objects("--energy-as", "the values are not energies"));
    return false;
  }
  options.Suits("--energy-as");
  if (options.energy_as) return options.energy_as == EnergyAs::kCounter;
  CounterSigns signs = CounterSigns::kNone;
  for (const Part& part : parts)
    signs = std::max(signs, SignsOfCounter(part.intervals, part.words));
  if (signs == CounterSigns::kUnclear)
    return Ambiguous(
        "the energies never fall, and may be a meter's counter or each interval's own; pass " +
        options.Choices("--energy-as", "", {"counter", "interval"}));
  if (signs == CounterSigns::kPlain)
    notes.insert(notes.begin(),
                 "the energies are read as a meter's counter; if each is an interval's own, pass " +
                     options.Advice("--energy-as", "", "interval"));
  return signs == CounterSigns::kPlain;
}

// Some exports give what is fed in a minus already.
void MakeNegative(TimedSeries& series, bool is_alone) {
  const auto is_above_zero = [](const TimedPoint& point) { return point.value > 0; };
  const auto is_below_zero = [](const TimedPoint& point) {
    return point.value && *point.value < 0;
  };
  if (std::ranges::none_of(series, is_above_zero) ||
      (is_alone && std::ranges::any_of(series, is_below_zero)))
    return;
  for (TimedPoint& point : series) {
    if (point.value) point.value = 0 - *point.value;
  }
}

}  // namespace

absl::Status CheckSeriesSize(size_t rows) {
  if (rows <= kMaxSeriesRows) return absl::OkStatus();
  return absl::OutOfRangeError(
      absl::StrCat("the series has ", rows, " rows; the limit is ", kMaxSeriesRows));
}

absl::StatusOr<Parts> ReadParts(const std::vector<RegisterRows>& registers,
                                const SeriesColumns& columns, SeriesRowReader& reader) {
  Parts parts;
  for (const auto& [name, direction, rows, is_of_one_meter] : registers) {
    GRIDLEVEL_TRY(CheckSeriesSize(rows.size()));
    for (const ValueColumn& value : columns.values) {
      GRIDLEVEL_TRY_ASSIGN(SeriesRowReader::Values values, reader.ReadValues(rows, value));
      Intervals& intervals = values.intervals;
      if (std::ranges::none_of(intervals,
                               [](const Interval& interval) { return interval.value.has_value(); }))
        continue;
      parts.push_back({direction == Direction::kNone ? value.direction : direction,
                       WordsOf(name + " " + value.column.header), is_of_one_meter,
                       std::move(intervals), std::move(values.blanks)});
    }
  }
  return parts;
}

absl::StatusOr<TimedSeries> AddUpParts(Parts parts, const PartReading& reading,
                                       std::vector<std::string>& notes) {
  GRIDLEVEL_TRY_ASSIGN(const bool are_counters, AreCounters(parts, reading.options, notes));
  if (!are_counters && parts[0].is_of_one_meter) {
    std::vector<RegisterIntervals> registers(parts.size());
    std::ranges::transform(parts, registers.begin(), [](Part& part) {
      return RegisterIntervals{&part.intervals, part.direction == Direction::kExport};
    });
    FillIdleRegisters(registers);
  }
  TimedSeries sum;
  for (Part& part : parts) {
    if (are_counters) {
      part.intervals =
          BetweenReadings(std::move(part.intervals), reading.marks, reading.table, notes);
    } else {
      GRIDLEVEL_TRY(FindLengths(reading.marks, reading.table, part.blanks, part.intervals));
    }
    GRIDLEVEL_TRY_ASSIGN(TimedSeries series,
                         Join(part.intervals, reading.table, reading.last_end_is_implied, notes));
    if (part.direction == Direction::kExport) MakeNegative(series, parts.size() == 1);
    sum = sum.empty() ? std::move(series) : Sum(sum, series);
  }
  return sum;
}

}  // namespace gridlevel::files
