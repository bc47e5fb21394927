// Simulated annealing for cost, among schedules that fit.
//
// The basic move lifts one task and draws its new start from all that fit, each with a weight that
// falls with its cost (a heat bath), in O(window). The second move puts a task in the place of
// another, which goes to its cheapest start: that gets past schedules where every single move
// collides.

#ifndef GRIDLEVEL_CORE_OFFLINE_SEARCH_ANNEALING_H_
#define GRIDLEVEL_CORE_OFFLINE_SEARCH_ANNEALING_H_

#include <vector>

#include "core/offline/budget.h"
#include "core/offline/search/random.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// Heats the schedule and cools it over the whole budget, which must be finite. The schedule may end
// worse.
void Anneal(WorkingSchedule& schedule, Random& random, Budget& budget);

// Lowers the peak by annealing on the squared load above a threshold for each slot. A slot that
// stays high has its threshold lowered, as in the method of multipliers, so the result approaches
// the peak of the linear relaxation. Stops at the floor, or when the budget, which must be finite,
// ends. Returns the multipliers, which are good weights for PeakBound.
std::vector<double> ShavePeak(WorkingSchedule& schedule, double floor_watts, Random& random,
                              Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SEARCH_ANNEALING_H_
