// Any bytes, as each kind of series, give one that a grid can take, or an error.

#include "client/files/series_file.h"
#include "tests/fuzz/fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using gridlevel::SeriesKind;
  using gridlevel::testing::Require;
  const auto options = gridlevel::testing::OptionsFor(size);
  for (const SeriesKind kind : gridlevel::kSeriesKinds) {
    const auto file = gridlevel::files::ParseSeries(kind, std::string(data, data + size), options);
    if (!file.ok()) continue;
    Require(!file->series.empty() && CheckSeries(kind, file->series).ok(), "the series is valid");
    gridlevel::Grid grid;
    SetSeries(kind, file->series, options.timebase, grid);
  }
  return 0;
}
