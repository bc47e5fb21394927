// Values that each hold for a stretch of time, and what they come to where they overlap.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_SPANS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_SPANS_H_

#include <cstdint>
#include <vector>

#include "core/model/timed_series.h"

namespace gridlevel::openadr {

struct Span {
  SeriesKind kind;
  absl::Time begin;
  absl::Time end;        // May be infinite.
  double value;          // Watts, or per MWh.
  int64_t priority = 0;  // The lower wins.
  absl::Time modified;
};

// OpenADR leaves ties open. Here the lower limit wins, and the price that was modified later, or
// else comes later. The series ends with an unknown value, unless a span lasts for ever.
TimedSeries Resolve(SeriesKind kind, const std::vector<Span>& spans);

// Puts in place of the limits from `first` on what they come to, so that they all have one
// priority.
void LevelLimits(size_t first, std::vector<Span>& spans);

// From `begin` on, and with a point only where the value changes, so that two can be compared.
TimedSeries StepsFrom(absl::Time begin, const TimedSeries& series);

// `series` only where `mask` has a value, or only where it has none.
TimedSeries Inside(const TimedSeries& mask, const TimedSeries& series);
TimedSeries Outside(const TimedSeries& mask, const TimedSeries& series);
// Only where the two have the same value.
TimedSeries Agreeing(const TimedSeries& one, const TimedSeries& other);

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_SPANS_H_
