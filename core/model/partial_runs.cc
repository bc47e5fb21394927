#include "core/model/partial_runs.h"

#include <algorithm>

namespace gridlevel {

PowerProfile FirstSlots(const PowerProfile& profile, Slots length) {
  PowerProfile part;
  for (const Stage& stage : profile.stages()) {
    if (part.duration() >= length) break;
    part.Append({std::min(stage.duration, length - part.duration()), stage.power});
  }
  return part;
}

PowerProfile FromInsideSlot(const PowerProfile& profile) {
  PowerProfile most;
  Watts previous;
  for (const Stage& stage : profile.stages()) {
    most.Append({Slots(1), std::max(previous, stage.power)});
    if (stage.duration > Slots(1)) most.Append({stage.duration - Slots(1), stage.power});
    previous = stage.power;
  }
  most.Append({Slots(1), previous});
  return most;
}

}  // namespace gridlevel
