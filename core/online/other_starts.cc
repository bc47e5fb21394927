#include "core/online/other_starts.h"

#include <algorithm>
#include <utility>

namespace gridlevel::detail {

StepSeries<Watts> LoadFrom(Slot start, Stages stages) {
  StepSeries<Watts> load;
  for (const Stage& stage : stages) {
    load.Append(start, stage.power);
    start += stage.duration;
  }
  load.Append(start, Watts(0));
  return load;
}

PowerProfile ExtraAt(Slot other, Stages stages, Slot start) {
  const StepSeries<Watts> there = LoadFrom(other, stages);
  const StepSeries<Watts> here = LoadFrom(start, stages);
  const Slot end = other + DurationOf(stages);
  PowerProfile extra;
  for (Slot slot = other; slot < end;) {
    const Slot next = std::min({end, there.NextChange(slot), here.NextChange(slot)});
    extra.Append({next - slot, std::max(Watts(0), there.At(slot) - here.At(slot))});
    slot = next;
  }
  return extra;
}

std::optional<Slot> OtherStarts::Of(JobId id) const {
  const auto found = held_.find(id);
  if (found == held_.end()) return std::nullopt;
  return found->second.other;
}

bool OtherStarts::Fits(JobId id) {
  const auto found = held_.find(id);
  if (found == held_.end()) return true;
  const Held& held = found->second;
  return !timeline_.HasOverload({held.other, held.other + held.extra.duration()}, held.outlet);
}

void OtherStarts::Hold(JobId id, Stages stages, Slot start, Slot other, Outlet outlet) {
  Release(id);
  if (other == start) return;
  PowerProfile extra = ExtraAt(other, stages, start);
  timeline_.Add(extra.stages(), other, Claim::kPlaceholder, outlet);
  held_.emplace(id, Held{other, std::move(extra), outlet});
}

void OtherStarts::Release(JobId id) {
  if (held_.empty()) return;
  Lift(id);
  held_.erase(id);
}

void OtherStarts::Lift(JobId id) {
  const auto found = held_.find(id);
  if (found == held_.end() || std::exchange(found->second.lifted, true)) return;
  const Held& held = found->second;
  timeline_.Remove(held.extra.stages(), held.other, Claim::kPlaceholder, held.outlet);
}

}  // namespace gridlevel::detail
