// The profiles of runs that do not fill the slots that were asked for.

#ifndef GRIDLEVEL_CORE_MODEL_PARTIAL_RUNS_H_
#define GRIDLEVEL_CORE_MODEL_PARTIAL_RUNS_H_

#include "core/model/job.h"

namespace gridlevel {

// At most the whole profile; no stage if `length` is not above zero.
PowerProfile FirstSlots(const PowerProfile& profile, Slots length);

// The most that the profile draws in each slot if it begins anywhere inside the first: it is one
// slot longer.
PowerProfile FromInsideSlot(const PowerProfile& profile);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_PARTIAL_RUNS_H_
