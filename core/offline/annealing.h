// Local search for cost, among plans that fit.
//
// The basic move lifts one task and draws its new start from all that fit, each with a weight that
// falls with its cost (a heat bath), in O(window). The second move puts a task in the place of
// another, which goes to its cheapest start: that gets past plans where every single move collides.

#ifndef GRIDLEVEL_CORE_OFFLINE_ANNEALING_H_
#define GRIDLEVEL_CORE_OFFLINE_ANNEALING_H_

#include <vector>

#include "core/offline/budget.h"
#include "core/offline/instance.h"
#include "core/offline/random.h"

namespace gridlevel::offline {

// Places the tasks anew, one by one, each at its cheapest start that fits, or else its cheapest.
void PlaceGreedily(Plan& plan, Budget& budget);

// Moves single tasks to cheaper starts until none has one.
void Descend(Plan& plan, Budget& budget);

// Heats the plan and cools it over the whole budget, which must be finite. The plan may end worse.
void Anneal(Plan& plan, Random& random, Budget& budget);

// Lowers the peak by annealing on the squared load above a threshold for each slot. A slot that
// stays high has its threshold lowered, as in the method of multipliers, so the result approaches
// the peak of the linear relaxation. Stops at `floor`, or when the budget, which must be finite,
// ends. Returns the multipliers, which are good weights for PeakBound.
std::vector<double> ShavePeak(Plan& plan, double floor, Random& random, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_ANNEALING_H_
