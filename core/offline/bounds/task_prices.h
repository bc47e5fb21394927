// A lower bound on the cost for quiet zones with many powers, where one price for each slot
// (relaxation.h) lets a slot sell loads that no set of its tasks comes to.
//
// Here each task has a price of its own in each slot, for each of its blocks. It buys its cheapest
// start, and each slot takes on the set of tasks whose prices exceed their cost by most. For any
// prices, no schedule costs less than the tasks' payments less the slots' profits.
//
// A slot finds its set by branch and bound, which is quick only among few tasks, and at α = 2.
// Circuits are left out, which can only lower the bound.

#ifndef GRIDLEVEL_CORE_OFFLINE_BOUNDS_TASK_PRICES_H_
#define GRIDLEVEL_CORE_OFFLINE_BOUNDS_TASK_PRICES_H_

#include "core/offline/bounds/relaxation.h"

namespace gridlevel::offline {

bool SuitsTaskPrices(const Instance& instance);

// Improves `prices` until they stop improving, or the budget ends, and returns their bound. The
// first call begins from `slot_prices`.
double RaiseTaskPriceBound(const WorkingSchedule& schedule, const Prices& slot_prices,
                           Prices& prices, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_BOUNDS_TASK_PRICES_H_
