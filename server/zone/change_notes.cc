#include "server/zone/change_notes.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/model/input_limits.h"
#include "core/text/quantities.h"

namespace gridlevel {
namespace {

const StepSeries<Watts>& CapacityOf(const std::string& circuit, const Grid& grid) {
  return circuit.empty() ? grid.capacity
                         : grid.wiring->capacity(*grid.wiring->tree().Find(circuit));
}

std::string TextOf(Watts capacity) {
  return capacity == kUnlimited ? "no limit" : PowerText(static_cast<double>(capacity.value));
}

std::string FromText(absl::Time time, absl::Time now) {
  return time <= now ? "now" : TimeText(time);
}

Notes NoteLiftedLimit(const std::string& circuit, const Grid& old_grid, const Grid& grid,
                      const Timebase& timebase, absl::Time now) {
  const StepSeries<Watts>& before = CapacityOf(circuit, old_grid);
  const StepSeries<Watts>& after = CapacityOf(circuit, grid);
  const auto next = [&](Slot slot) {
    return std::min(before.NextChange(slot), after.NextChange(slot));
  };
  Slot first = timebase.Floor(now);
  while (first < kEndOfTime && after.At(first) <= before.At(first)) first = next(first);
  if (first == kEndOfTime) return {};
  Slot end = first;
  while (end < kEndOfTime && after.At(end) > before.At(end)) end = next(end);
  return {absl::StrCat("this lifts ", LimitText({circuit}), " from ", TextOf(before.At(first)),
                       " to ", TextOf(after.At(first)), ", from ",
                       FromText(timebase.Begin(first), now),
                       end == kEndOfTime ? " on" : " until " + TimeText(timebase.Begin(end)))};
}

Notes NoteLostValues(SeriesKind kind, const Series& old, const Series& series, absl::Time now) {
  if (series.empty() || series.repetition) return {};
  const TimedSeries before = OnlyIn({.begin = now}, WithEnd(kind, old.points));
  const TimedSeries after = WithEnd(kind, series.points);
  for (const TimedPoint& point : Overlay(after, before)) {
    if (!point.value || point.time == kForEver || ValueAt(after, point.time)) continue;
    return {absl::StrCat("the ", kind == SeriesKind::kPrice ? "price" : "base load", " from ",
                         FromText(point.time, now), " was known, and no longer is")};
  }
  return {};
}

}  // namespace

Notes NotesOnSeries(const SeriesKey& key, const Series& old, const Series& series,
                    const Grid& old_grid, const Grid& grid, const Timebase& timebase,
                    absl::Time now) {
  Notes notes = key.kind == SeriesKind::kCapacity
                    ? NoteLiftedLimit(key.circuit, old_grid, grid, timebase, now)
                    : NoteLostValues(key.kind, old, series, now);
  if (old.repetition && !series.repetition && !series.empty())
    notes.emplace_back("the series no longer repeats");
  const bool is_hidden = key.kind != SeriesKind::kCapacity &&
                         ValueAt(WithEnd(key.kind, series.points), kForEver - absl::Seconds(1));
  if (series.repetition && is_hidden)
    notes.emplace_back("its last value holds for ever, and hides what repeats");
  return notes;
}

Notes NotesOnCircuits(const CircuitTree& old, const CircuitTree& tree) {
  std::vector<std::string> gone;
  for (CircuitId id = 1; id < old.size(); ++id) {
    if (!tree.Find(old[id].name)) gone.push_back(old[id].name);
  }
  if (gone.empty()) return {};
  const std::string others =
      gone.size() == 1 ? " is" : absl::StrCat(" and ", gone.size() - 1, " more are");
  return {absl::StrCat("circuit \"", gone.front(), "\"", others,
                       " gone, with any limits, series and readings")};
}

}  // namespace gridlevel
