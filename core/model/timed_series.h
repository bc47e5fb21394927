// A base load, price or capacity in clock time, and its rounding to slots.

#ifndef GRIDLEVEL_CORE_MODEL_TIMED_SERIES_H_
#define GRIDLEVEL_CORE_MODEL_TIMED_SERIES_H_

#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "core/model/grid.h"
#include "core/model/reading.h"
#include "core/model/timebase.h"

namespace gridlevel {

enum class SeriesKind { kBaseLoad, kPrice, kCapacity };

inline constexpr SeriesKind kSeriesKinds[] = {SeriesKind::kBaseLoad, SeriesKind::kPrice,
                                              SeriesKind::kCapacity};

inline constexpr size_t kMaxSeriesPoints = 2'000'000;  // A million values, each with an end.

struct TimedPoint {
  friend bool operator==(const TimedPoint&, const TimedPoint&) = default;

  absl::Time time;
  // Watts, or a price per MWh; it holds until the next point. No value means that none is known.
  std::optional<double> value;
};

// In order of time.
using TimedSeries = std::vector<TimedPoint>;

bool IsInRange(SeriesKind kind, double value);
absl::Status CheckSeries(SeriesKind kind, const TimedSeries& series);

// Replaces one series of `grid` by `series`, which must pass CheckSeries.
//
//              a slot with several values   where no value is known   the last value holds
//   base load  their mean                   0 W                       for ever
//   price      their mean                   the series' highest       as long as the one before it
//   capacity   their lowest                 no limit                  for ever
//
// Nothing is known before the first point. A single price holds for ever.
void SetSeries(SeriesKind kind, const TimedSeries& series, const Timebase& timebase, Grid& grid);

// A slot is known if all of it is. The last value holds as long as the one before it.
MeasuredLoad ToMeasuredLoad(const TimedSeries& series, const Timebase& timebase);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_TIMED_SERIES_H_
