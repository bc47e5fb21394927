// The profiles of runs that do not fill the slots that were asked for.

#ifndef GRIDLEVEL_CORE_MODEL_PARTIAL_RUNS_H_
#define GRIDLEVEL_CORE_MODEL_PARTIAL_RUNS_H_

#include "core/model/timed_request.h"

namespace gridlevel {

// At most the whole profile; no stage if `length` is not above zero.
PowerProfile FirstSlots(const PowerProfile& profile, Slots length);

// Likewise, in clock time.
TimedStages FirstPart(const TimedStages& stages, absl::Duration length);

// The room that the stages need if they begin `offset` into a slot: as if the first began with it.
PowerProfile RoomFor(TimedStages stages, absl::Duration offset, const Timebase& timebase);

// Their mean power in each slot that they then touch.
PowerProfile MeanPowerOf(TimedStages stages, absl::Duration offset, const Timebase& timebase);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_PARTIAL_RUNS_H_
