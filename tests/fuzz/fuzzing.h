// What the fuzz targets for files share.

#ifndef GRIDLEVEL_TESTS_FUZZ_FUZZING_H_
#define GRIDLEVEL_TESTS_FUZZ_FUZZING_H_

#include <cstdint>

#include "client/files/read_options.h"
#include "tests/fuzz/require.h"

namespace gridlevel::testing {

// The length picks the flags, so that an input is a plain file.
inline files::ReadOptions OptionsFor(size_t length) {
  files::ReadOptions options;
  if (length % 5 != 0) absl::LoadTimeZone("Europe/Berlin", &options.timezone.emplace());
  if (length % 2 == 0) options.date = absl::CivilDay(2026, 10, 24);
  if (length % 3 == 0) options.date_order = files::DateOrder::kMonthFirst;
  if (length % 7 == 0)
    options.timebase = Timebase(length % 2 == 0 ? absl::Seconds(1) : absl::Hours(24));
  if (length % 11 == 0)
    options.units = {{"time", length % 2 == 0 ? "ms" : "spreadsheet"}, {"power", "kW"}};
  if (length % 13 == 0) options.time_marks = files::TimeMarks::kEnd;
  if (length % 17 == 0) options.columns = {{"time", "1"}, {"power", "2"}};
  if (length % 19 == 0) options.where = {{"2", {"a"}}};
  if (length % 23 == 0) options.energy_as = files::EnergyAs::kCounter;
  return options;
}

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FUZZ_FUZZING_H_
