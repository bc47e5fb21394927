// Large-neighbourhood search: frees a few tasks that run near one another, and lets E+ place them
// optimally around the rest.

#ifndef GRIDLEVEL_CORE_OFFLINE_SEARCH_NEIGHBOURHOODS_H_
#define GRIDLEVEL_CORE_OFFLINE_SEARCH_NEIGHBOURHOODS_H_

#include "core/offline/budget.h"
#include "core/offline/search/random.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// Lowers the cost of a schedule that fits, until the budget ends. The neighbourhoods grow while E+
// finishes them, and shrink when it does not.
void SolveNeighbourhoods(WorkingSchedule& schedule, Random& random, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SEARCH_NEIGHBOURHOODS_H_
