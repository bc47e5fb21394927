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

TimedStages FirstPart(const TimedStages& stages, absl::Duration length) {
  TimedStages part;
  for (const TimedStage& stage : stages) {
    if (length <= absl::ZeroDuration()) break;
    part.push_back({std::min(stage.duration, length), stage.power});
    length -= stage.duration;
  }
  return part;
}

PowerProfile RoomFor(TimedStages stages, absl::Duration offset, const Timebase& timebase) {
  stages.front().duration += offset;
  return ToProfile(stages, timebase);
}

PowerProfile MeanPowerOf(TimedStages stages, absl::Duration offset, const Timebase& timebase) {
  absl::Duration end = offset;
  for (const TimedStage& stage : stages) end += stage.duration;
  stages.insert(stages.begin(), {offset, Watts(0)});
  stages.push_back({timebase.Length(timebase.Ceil(end)) - end, Watts(0)});
  return ToProfile(stages, timebase);
}

}  // namespace gridlevel
