#include "core/model/timed_series.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/model/job.h"
#include "core/model/series_edits.h"

namespace gridlevel {
namespace {

enum class Blend { kMean, kLowest };

StepSeries<double> ToSlots(const TimedSeries& series, double unknown, Blend blend,
                           const Timebase& timebase) {
  StepSeries<double> steps(unknown);
  double current = unknown;
  for (auto point = series.begin(); point != series.end();) {
    const Slot slot = timebase.Floor(point->time);
    const absl::Time end = timebase.Begin(slot + Slots(1));
    absl::Time from = timebase.Begin(slot);
    double mean = 0;
    double lowest = HUGE_VAL;
    const auto hold_until = [&](absl::Time until) {
      if (until == from) return;
      mean += current * absl::FDivDuration(until - from, timebase.slot_length());
      lowest = std::min(lowest, current);
      from = until;
    };
    for (; point != series.end() && point->time < end; ++point) {
      hold_until(point->time);
      current = point->value.value_or(unknown);
    }
    hold_until(end);
    steps.Append(slot, blend == Blend::kMean ? mean : lowest);
    steps.Append(slot + Slots(1), current);
  }
  return steps;
}

StepSeries<Watts> ToWatts(const StepSeries<double>& series) {
  StepSeries<Watts> watts(Watts(std::llround(series.initial())));
  for (const auto& step : series.steps()) watts.Append(step.from, Watts(std::llround(step.value)));
  return watts;
}

StepSeries<double> ToPrices(const TimedSeries& series, const Timebase& timebase) {
  if (series.empty()) return {};
  const double highest = std::ranges::max(series, {}, &TimedPoint::value).value.value_or(0);
  return ToSlots(WithEnd(SeriesKind::kPrice, series), highest, Blend::kMean, timebase);
}

double HighestOf(SeriesKind kind) {
  return kind == SeriesKind::kPrice ? 1e9 : static_cast<double>(kMaxPower.value);
}
double LowestOf(SeriesKind kind) { return kind == SeriesKind::kCapacity ? 0 : -HighestOf(kind); }

}  // namespace

bool IsInRange(SeriesKind kind, double value) {
  return value >= LowestOf(kind) && value <= HighestOf(kind);
}

absl::Status CheckSeries(SeriesKind kind, const TimedSeries& series) {
  if (series.size() > kMaxSeriesPoints) {
    return absl::InvalidArgumentError(
        absl::StrCat("the series has ", series.size(), " points; the limit is ", kMaxSeriesPoints));
  }

  for (size_t i = 0; i < series.size(); ++i) {
    if (series[i].time == absl::InfiniteFuture() || series[i].time == absl::InfinitePast()) {
      return absl::InvalidArgumentError(
          absl::StrCat("point ", i + 1, " of the series has no valid time"));
    }
    if (i > 0 && series[i].time <= series[i - 1].time) {
      return absl::InvalidArgumentError(
          absl::StrCat("point ", i + 1, " of the series is not later than point ", i));
    }
    const double value = series[i].value.value_or(0);
    if (!IsInRange(kind, value)) {
      return absl::InvalidArgumentError(absl::StrCat("point ", i + 1, " of the series is ", value,
                                                     "; it must be ", LowestOf(kind), " to ",
                                                     HighestOf(kind)));
    }
  }
  return absl::OkStatus();
}

MeasuredLoad ToMeasuredLoad(const TimedSeries& series, const Timebase& timebase) {
  const StepSeries<double> means =
      ToSlots(WithEnd(SeriesKind::kPrice, series), NAN, Blend::kMean, timebase);
  MeasuredLoad load;
  for (const auto& [from, watts] : means.steps()) {
    load.Append(from, std::isnan(watts) ? std::nullopt : std::optional(Watts(std::llround(watts))));
  }
  return load;
}

void SetSeries(SeriesKind kind, const TimedSeries& series, const Timebase& timebase, Grid& grid) {
  switch (kind) {
    case SeriesKind::kBaseLoad:
      grid.base_load = ToWatts(ToSlots(series, 0, Blend::kMean, timebase));
      break;
    case SeriesKind::kPrice:
      grid.price = ToPrices(series, timebase);
      break;
    case SeriesKind::kCapacity:
      grid.capacity =
          ToWatts(ToSlots(series, static_cast<double>(kUnlimited.value), Blend::kLowest, timebase));
      break;
  }
}

}  // namespace gridlevel
