#include "core/model/series_edits.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/time/civil_time.h"
#include "core/model/input_limits.h"
#include "core/model/time_zones.h"

namespace gridlevel {
namespace {

TimedSeries::const_iterator FirstAfter(absl::Time time, const TimedSeries& series) {
  return std::ranges::upper_bound(series, time, {}, &TimedPoint::time);
}

// Equal values stay apart, since a price series ends as its last two points say.
void Append(absl::Time time, std::optional<double> value, TimedSeries& series) {
  if (!series.empty() && series.back().time == time) series.pop_back();
  if (value || (!series.empty() && series.back().value)) series.push_back({time, value});
}

std::optional<double> MostCautious(SeriesKind kind, const Repetition& repetition) {
  std::optional<double> chosen;
  for (const auto& [offset, value] : repetition.points) {
    if (value && (!chosen || (kind == SeriesKind::kCapacity ? value < chosen : value > chosen)))
      chosen = value;
  }
  return chosen;
}

// Calls visit(time, first's value, second's value, whether the point is the first's) for each
// point.
void ForEachPoint(const TimedSeries& first, const TimedSeries& second, const auto& visit) {
  std::optional<double> one;
  std::optional<double> other;
  auto left = first.begin();
  auto right = second.begin();
  while (left != first.end() || right != second.end()) {
    const bool is_left =
        right == second.end() || (left != first.end() && left->time <= right->time);
    const TimedPoint& point = is_left ? *left++ : *right++;
    (is_left ? one : other) = point.value;
    visit(point.time, one, other, is_left);
  }
}

// `both` where both are known, and elsewhere the one that is.
TimedSeries Combined(const TimedSeries& first, const TimedSeries& second,
                     double (*both)(double, double)) {
  TimedSeries result;
  ForEachPoint(first, second,
               [&](absl::Time time, std::optional<double> one, std::optional<double> other, bool) {
                 if (one && other) one = both(*one, *other);
                 Append(time, one ? one : other, result);
               });
  return result;
}

TimedSeries Lowest(const TimedSeries& first, const TimedSeries& second) {
  return Combined(first, second, [](double a, double b) { return std::min(a, b); });
}

// From the epoch on.
TimedSeries OneRound(const Repetition& repetition) {
  TimedSeries round;
  Append(absl::UnixEpoch(), repetition.points.back().value, round);
  for (const auto& [offset, value] : repetition.points)
    Append(absl::UnixEpoch() + offset, value, round);
  return round;
}

}  // namespace

std::optional<double> ValueAt(const TimedSeries& series, absl::Time time) {
  const auto next = FirstAfter(time, series);
  return next == series.begin() ? std::nullopt : std::prev(next)->value;
}

TimedSeries WithEnd(SeriesKind kind, TimedSeries series) {
  if (kind != SeriesKind::kPrice || series.size() < 2 || !series.back().value) return series;
  const absl::Time last = series.back().time;
  series.push_back({last + (last - series[series.size() - 2].time), std::nullopt});
  return series;
}

TimedSeries OnlyIn(TimeRange range, const TimedSeries& series) {
  TimedSeries part;
  Append(range.begin, ValueAt(series, range.begin), part);
  for (auto point = FirstAfter(range.begin, series);
       point != series.end() && point->time < range.end; ++point) {
    Append(point->time, point->value, part);
  }
  if (range.end < absl::InfiniteFuture()) Append(range.end, std::nullopt, part);
  return part;
}

TimedSeries Without(TimeRange range, const TimedSeries& series) {
  TimedSeries before = OnlyIn({.end = range.begin}, series);
  if (range.end == absl::InfiniteFuture()) return before;
  return Overlay(OnlyIn({.begin = range.end}, series), before);
}

TimedSeries Overlay(const TimedSeries& top, const TimedSeries& bottom) {
  TimedSeries joined;
  ForEachPoint(
      top, bottom,
      [&](absl::Time time, std::optional<double> above, std::optional<double> below, bool is_top) {
        if (is_top || !above) Append(time, above ? above : below, joined);
      });
  return joined;
}

TimedSeries Sum(const TimedSeries& first, const TimedSeries& second) {
  return Combined(first, second, [](double a, double b) { return a + b; });
}

TimedSeries Joined(SeriesKind kind, const TimedSeries& top, const TimedSeries& bottom) {
  TimedSeries joined = Overlay(top, bottom);
  if (kind == SeriesKind::kPrice && joined.size() > 1 && joined.back().value &&
      joined.back().time < kForEver) {
    joined.push_back({kForEver, std::nullopt});
  }
  return joined;
}

void ForgetBefore(absl::Time time, TimedSeries& series) {
  const ptrdiff_t holding = FirstAfter(time, series) - series.cbegin() - 1;
  const ptrdiff_t end = std::min(holding, std::ssize(series) - 2);
  if (end <= 0) return;
  series.erase(series.begin() + (series.front().time <= kAlways ? 1 : 0), series.begin() + end);
}

absl::Status CheckRepetition(SeriesKind kind, const Repetition& repetition) {
  if (repetition.days != 1 && repetition.days != 7)
    return absl::InvalidArgumentError("a series repeats daily or weekly");
  if (!detail::TimeZoneNamed(repetition.time_zone))
    return absl::InvalidArgumentError(
        "a repeating series needs a known time zone, such as Europe/Berlin or UTC");
  const size_t most = kMaxRepeatingPointsPerDay * repetition.days;
  if (repetition.points.empty() || repetition.points.size() > most) {
    return absl::InvalidArgumentError(absl::StrCat("a repeating series needs 1 to ", most,
                                                   " points, not ", repetition.points.size()));
  }
  TimedSeries round;
  for (const auto& [offset, value] : repetition.points) {
    if (offset < absl::ZeroDuration() || offset >= absl::Hours(24 * repetition.days) ||
        offset != absl::Trunc(offset, absl::Seconds(1))) {
      return absl::InvalidArgumentError(absl::StrCat(
          "point ", round.size() + 1, " of the series is not at a whole second within one ",
          repetition.days == 1 ? "day" : "week"));
    }
    round.push_back({absl::UnixEpoch() + offset, value});
  }
  return CheckSeries(kind, round);
}

TimedSeries Unrolled(SeriesKind kind, const Repetition& repetition, TimeRange range) {
  const std::optional<absl::TimeZone> zone = detail::TimeZoneNamed(repetition.time_zone);
  // On a host that lacks the zone, a limit must still hold.
  if (!zone) return {{kAlways, MostCautious(kind, repetition)}};
  absl::CivilDay day = absl::ToCivilDay(range.begin, *zone) - repetition.days;
  if (repetition.days > 1) day = absl::PrevWeekday(day + 1, absl::Weekday::monday);
  TimedSeries series;
  for (; absl::FromCivil(day, *zone) < range.end; day += repetition.days) {
    for (const auto& [offset, value] : repetition.points) {
      Append(absl::FromCivil(absl::CivilSecond(day) + absl::ToInt64Seconds(offset), *zone), value,
             series);
    }
  }

  Append(absl::FromCivil(day, *zone), MostCautious(kind, repetition), series);
  return series;
}

TimedSeries WithRepetition(SeriesKind kind, const TimedSeries& dated, const Repetition& repetition,
                           TimeRange range) {
  const TimedSeries repeated = Unrolled(kind, repetition, range);
  return kind == SeriesKind::kCapacity ? Lowest(dated, repeated)
                                       : Joined(kind, WithEnd(kind, dated), repeated);
}

Repetition Overlay(const Repetition& top, const Repetition& bottom) {
  TimedSeries round = Overlay(OneRound(top), OneRound(bottom));
  if (round.empty() || round.front().time > absl::UnixEpoch())
    round.insert(round.begin(), {absl::UnixEpoch(), std::nullopt});
  if (round.size() > 1 && round.front().value == round.back().value) round.erase(round.begin());
  Repetition joined{top.days, top.time_zone};
  for (const auto& [time, value] : round)
    joined.points.push_back({time - absl::UnixEpoch(), value});
  return joined;
}

}  // namespace gridlevel
