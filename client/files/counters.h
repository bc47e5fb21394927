// Tells a meter's counter from the energy of each interval, and turns it into that.

#ifndef GRIDLEVEL_CLIENT_FILES_COUNTERS_H_
#define GRIDLEVEL_CLIENT_FILES_COUNTERS_H_

#include "client/files/intervals.h"

namespace gridlevel::files {

// From the least to the most telling, so that several registers are judged by their highest.
enum class CounterSigns { kNone, kUnclear, kPlain };

// For one or more energies. `words` are those of the value's header and its register.
CounterSigns SignsOfCounter(const Intervals& intervals, const Words& words);

// Each interval then runs to the next reading.
Intervals BetweenReadings(Intervals readings, TimeMarks marks, const Table& table,
                          std::vector<std::string>& notes);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_COUNTERS_H_
