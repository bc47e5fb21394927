// Local search for a schedule that stays under a limit: the capacity, or a peak below the best so
// far.
//
// It minimizes the weighted sum of the slots' overloads. A step picks an overloaded slot and makes
// the best move among some of the tasks that run in it. Where no move helps, the slot's weight
// grows until one does (Morris's breakout method, 1993), so the weights learn which slots are
// scarce. Only tasks near an overload are ever looked at.

#ifndef GRIDLEVEL_CORE_OFFLINE_SEARCH_OVERLOAD_SEARCH_H_
#define GRIDLEVEL_CORE_OFFLINE_SEARCH_OVERLOAD_SEARCH_H_

#include "core/offline/budget.h"
#include "core/offline/search/random.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// Moves tasks until the schedule fits or the budget ends.
void RemoveOverload(WorkingSchedule& schedule, Random& random, Budget& budget);

// Lowers the peak of a schedule that fits, until it reaches the floor or the budget ends.
void LowerPeak(WorkingSchedule& schedule, double floor_watts, Random& random, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SEARCH_OVERLOAD_SEARCH_H_
