// Changing a part of a series in clock time, and repeating one by the calendar.

#ifndef GRIDLEVEL_CORE_MODEL_SERIES_EDITS_H_
#define GRIDLEVEL_CORE_MODEL_SERIES_EDITS_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/model/timed_series.h"

namespace gridlevel {

struct TimeRange {
  absl::Time begin = absl::InfinitePast();
  absl::Time end = absl::InfiniteFuture();
};

std::optional<double> ValueAt(const TimedSeries& series, absl::Time time);

// The last price holds as long as the one before it. This says so with a point, so that the series
// can be cut and joined. Other kinds stay as they are.
TimedSeries WithEnd(SeriesKind kind, TimedSeries series);

// These take each value to hold until the next point.
TimedSeries OnlyIn(TimeRange range, const TimedSeries& series);
TimedSeries Without(TimeRange range, const TimedSeries& series);
// `top` where it is known, and elsewhere `bottom`.
TimedSeries Overlay(const TimedSeries& top, const TimedSeries& bottom);

// The same, as a series of that kind: a price that holds for ever gets a point to say so.
TimedSeries Joined(SeriesKind kind, const TimedSeries& top, const TimedSeries& bottom);

// Known wherever either is.
TimedSeries Sum(const TimedSeries& first, const TimedSeries& second);

// Drops the points that neither hold at `time` or later, nor tell how long the last one does. A
// constant that the series began as stays.
void ForgetBefore(absl::Time time, TimedSeries& series);

// Values that come again each day or week, by the clock on the wall.
struct Repetition {
  friend bool operator==(const Repetition&, const Repetition&) = default;

  struct Point {
    friend bool operator==(const Point&, const Point&) = default;

    absl::Duration offset;  // From midnight, or from the midnight that begins Monday.
    std::optional<double> value;
  };

  int days = 1;  // 1 or 7.
  std::string time_zone;
  std::vector<Point> points;  // In order. The last one holds on to the first of the next round.
};

inline constexpr size_t kMaxRepeatingPointsPerDay = 288;

absl::Status CheckRepetition(SeriesKind kind, const Repetition& repetition);

// Its points over the range, which must be finite. After that comes its most cautious value. A
// time that the clocks pass twice counts the first time, and one that they skip as they do so.
TimedSeries Unrolled(SeriesKind kind, const Repetition& repetition, TimeRange range);
// Dated points hold where they give a value. Of two capacities, the lower holds.
TimedSeries WithRepetition(SeriesKind kind, const TimedSeries& dated, const Repetition& repetition,
                           TimeRange range);
// `top` where it gives a value, and elsewhere `bottom`. They have one period and time zone.
Repetition Overlay(const Repetition& top, const Repetition& bottom);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_SERIES_EDITS_H_
