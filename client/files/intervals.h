// Turns a series file's rows into stretches of time, and those into a series.

#ifndef GRIDLEVEL_CLIENT_FILES_INTERVALS_H_
#define GRIDLEVEL_CLIENT_FILES_INTERVALS_H_

#include <span>

#include "client/files/dates.h"
#include "core/model/timed_series.h"

namespace gridlevel::files {

// A row's times as it states them.
struct TimedRow {
  uint32_t row;
  StatedTime time;
  std::optional<StatedTime> end;
};

struct Interval {
  uint32_t row;
  absl::Time time;
  std::optional<absl::Time> end;
  std::optional<double> value;
  bool is_energy = false;  // Then the value is in watt-hours.
  bool is_idle = false;    // Its cell is empty, which means zero unless it is a counter's.
};
using Intervals = std::vector<Interval>;

// Sets the times of `intervals`, which `rows` state one for one, and puts them in order. The order
// of the rows says which of its two moments a repeated time means.
absl::Status SettleTimes(std::span<const TimedRow* const> rows, const Table& table,
                         Intervals& intervals);

// Drops rows that only say again what another does. Two values for one time are an error.
absl::Status DropRepeats(const Table& table, Intervals& intervals);

// Whether most of the sorted times are one step apart, as rows for fixed intervals are.
bool KeepOneBeat(std::span<const absl::Time> times);

// Where two of a meter's registers take turns on one beat, each is zero at the other's times.
// So is an export whose rows stop, since to let it hold on would make room that is not there.
struct RegisterIntervals {
  Intervals* intervals;
  bool is_export;
};
void FillIdleRegisters(std::span<const RegisterIntervals> registers);

// Some exports end a quarter of an hour at 00:14, or at 00:14:59.
void CloseInclusiveEnds(Intervals& intervals);

// Where each time is an interval's end, moves it to the start. An energy always gets an end. Rows
// that state no length take it from the rows around them, among which are those without a value, at
// `blanks`.
absl::Status FindLengths(TimeMarks marks, const Table& table, std::span<const absl::Time> blanks,
                         Intervals& intervals);

// With `last_end_is_implied`, the last end is left out where the rows before it imply it.
absl::StatusOr<TimedSeries> Join(const Intervals& intervals, const Table& table,
                                 bool last_end_is_implied, std::vector<std::string>& notes);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_INTERVALS_H_
