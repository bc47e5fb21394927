// The quick ways to a fair schedule: greedy placement, and descent by single moves.

#ifndef GRIDLEVEL_CORE_OFFLINE_SEARCH_DESCENT_H_
#define GRIDLEVEL_CORE_OFFLINE_SEARCH_DESCENT_H_

#include "core/offline/budget.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// Places the tasks anew, one by one, each at its cheapest start that fits, or else its cheapest.
void PlaceGreedily(WorkingSchedule& schedule, Budget& budget);

// Moves single tasks to cheaper starts until none has one.
void Descend(WorkingSchedule& schedule, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SEARCH_DESCENT_H_
