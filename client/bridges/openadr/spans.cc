#include "client/bridges/openadr/spans.h"

#include <algorithm>
#include <queue>
#include <set>

#include "core/model/input_limits.h"
#include "core/model/series_edits.h"

namespace gridlevel::openadr {
namespace {

void Step(absl::Time time, std::optional<double> value, TimedSeries& series) {
  const std::optional<double> before = series.empty() ? std::nullopt : series.back().value;
  if (value != before && time < kForEver) series.push_back({time, value});
}

// Both point into one list.
bool GivesWay(const Span* span, const Span* other) {
  if (span->priority != other->priority) return span->priority > other->priority;
  if (span->kind == SeriesKind::kCapacity) return span->value > other->value;
  return span->modified != other->modified ? span->modified < other->modified : span < other;
}

// `series` only where keeps(the mask's value, its own).
TimedSeries Masked(const TimedSeries& mask, const TimedSeries& series, const auto& keeps) {
  std::set<absl::Time> times;
  for (const TimedSeries* each : {&mask, &series}) {
    for (const TimedPoint& point : *each) times.insert(point.time);
  }
  TimedSeries kept;
  for (const absl::Time time : times) {
    const std::optional<double> value = ValueAt(series, time);
    Step(time, keeps(ValueAt(mask, time), value) ? value : std::nullopt, kept);
  }
  return kept;
}

}  // namespace

TimedSeries Resolve(SeriesKind kind, const std::vector<Span>& spans) {
  std::vector<const Span*> by_begin;
  std::set<absl::Time> times;
  for (const Span& span : spans) {
    if (span.kind != kind) continue;
    by_begin.push_back(&span);
    times.insert({span.begin, span.end});
  }
  std::ranges::sort(by_begin, {}, &Span::begin);

  std::priority_queue<const Span*, std::vector<const Span*>, decltype(&GivesWay)> begun(GivesWay);
  auto next = by_begin.begin();
  TimedSeries series;
  for (const absl::Time time : times) {
    for (; next != by_begin.end() && (*next)->begin <= time; ++next) begun.push(*next);
    while (!begun.empty() && begun.top()->end <= time) begun.pop();
    Step(time, begun.empty() ? std::nullopt : std::optional(begun.top()->value), series);
  }
  return series;
}

void LevelLimits(size_t first, std::vector<Span>& spans) {
  const auto added = spans.begin() + static_cast<ptrdiff_t>(first);
  const TimedSeries limits = Resolve(SeriesKind::kCapacity, {added, spans.end()});
  spans.erase(std::remove_if(added, spans.end(),
                             [](const Span& span) { return span.kind == SeriesKind::kCapacity; }),
              spans.end());
  for (size_t i = 0; i < limits.size(); ++i) {
    const absl::Time end = i + 1 < limits.size() ? limits[i + 1].time : absl::InfiniteFuture();
    if (limits[i].value)
      spans.push_back({SeriesKind::kCapacity, limits[i].time, end, *limits[i].value});
  }
}

TimedSeries StepsFrom(absl::Time begin, const TimedSeries& series) {
  TimedSeries steps;
  for (const auto& [time, value] : OnlyIn({.begin = begin}, series)) Step(time, value, steps);
  return steps;
}

TimedSeries Inside(const TimedSeries& mask, const TimedSeries& series) {
  return Masked(mask, series, [](auto masking, auto) { return masking.has_value(); });
}
TimedSeries Outside(const TimedSeries& mask, const TimedSeries& series) {
  return Masked(mask, series, [](auto masking, auto) { return !masking.has_value(); });
}
TimedSeries Agreeing(const TimedSeries& one, const TimedSeries& other) {
  return Masked(one, other, std::equal_to());
}

}  // namespace gridlevel::openadr
