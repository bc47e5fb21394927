// What holds for a series, whichever form it is read from.

#ifndef GRIDLEVEL_TESTS_FUZZ_SERIES_CHECKS_H_
#define GRIDLEVEL_TESTS_FUZZ_SERIES_CHECKS_H_

#include "client/files/series_file.h"
#include "tests/fuzz/fuzzing.h"

namespace gridlevel::testing {

inline void CheckAsEachSeries(const std::string& bytes) {
  const files::ReadOptions options = OptionsFor(bytes.size());
  for (const SeriesKind kind : kSeriesKinds) {
    const auto file = files::ParseSeries(kind, bytes, options);
    if (!file.ok()) continue;
    Require(!file->series.empty() && CheckSeries(kind, file->series).ok(), "the series is valid");
    Require(!file->repetition || CheckRepetition(kind, *file->repetition).ok(),
            "what repeats is valid");
    Grid grid;
    SetSeries(kind, file->series, options.timebase, grid);
  }
}

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FUZZ_SERIES_CHECKS_H_
