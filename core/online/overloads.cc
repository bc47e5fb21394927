#include "core/online/overloads.h"

#include <algorithm>

namespace gridlevel::detail {
namespace {

StepSeries<Watts> ToleratedOnZone(Timeline& timeline, SlotRange range) {
  StepSeries<Watts> above(kUnlimited);
  for (const Run& run : timeline.View(range)) {
    const bool is_empty = run.room == RoomIn(timeline.grid(), run.begin).left();
    above.Append(run.begin, is_empty || Room(run.room).overloaded() ? run.room : kUnlimited);
  }
  return above;
}

StepSeries<Watts> ToleratedOn(LimitId limit, const CircuitLoads& circuits, SlotRange range) {
  StepSeries<Watts> above(kUnlimited);
  RoomReader reader(circuits, {{Draw{limit}}}, range.begin);
  for (Slot slot = range.begin; slot < range.end; slot = reader.next_change()) {
    reader.MoveTo(slot);
    const bool is_empty = circuits.LoadOn(limit, slot).value() == Watts(0);
    above.Append(slot, is_empty || reader.room().overloaded() ? reader.room().left() : kUnlimited);
  }
  return above;
}

bool HasOverloadOn(LimitId limit, Timeline& timeline, SlotRange range) {
  if (limit == kZoneLimit) return timeline.HasOverload(range);
  return timeline.LeastRoom({limit}, range).overloaded();
}

}  // namespace

ToleratedOverload::ToleratedOverload(Plan& plan, std::span<const JobId> ids) {
  std::map<LimitId, SlotRange> windows;
  for (const JobId id : ids) {
    const SlotRange own{plan.earliest_start(id), plan.job(id).deadline};
    for (const Draw draw : plan.timeline().PathOf(plan.outlet(id))) {
      SlotRange& all = windows.try_emplace(draw.limit, own).first->second;
      all = {std::min(all.begin, own.begin), std::max(all.end, own.end)};
    }
  }
  for (const auto& [limit, range] : windows) {
    above_[limit] = limit == kZoneLimit ? ToleratedOnZone(plan.timeline(), range)
                                        : ToleratedOn(limit, *plan.timeline().circuits(), range);
  }
}

bool ToleratedOverload::Covers(Timeline& timeline, Stages stages, Slot start, Outlet outlet) const {
  static const StepSeries<Watts> kNowhere(kUnlimited);
  for (const auto [limit, weight] : timeline.PathOf(outlet)) {
    const auto found = above_.find(limit);
    const StepSeries<Watts>& above = found == above_.end() ? kNowhere : found->second;
    Slot slot = start;
    for (const Stage& stage : stages) {
      const Watts parts(weight * stage.power.value);
      for (const Slot end = slot + stage.duration; slot < end;) {
        const Slot next = std::min(end, above.NextChange(slot));
        const bool must_fit = parts > Watts(0) && Room(above.At(slot)).Fits(parts);
        if (must_fit && HasOverloadOn(limit, timeline, {slot, next})) return false;
        slot = next;
      }
    }
  }
  return true;
}

void ContestedLimits::AddThoseOf(Outlet outlet, Watts power, SlotRange window) {
  if (ConcernAll()) return;
  for (const Draw draw : timeline_.PathOf(outlet)) {
    if (!timeline_.LeastRoom(draw, window).Fits(power)) limits_.insert(draw.limit);
  }
}

bool ContestedLimits::Concern(Outlet outlet) const {
  return ConcernAll() || std::ranges::any_of(timeline_.PathOf(outlet), [&](Draw draw) {
           return limits_.contains(draw.limit);
         });
}

}  // namespace gridlevel::detail
