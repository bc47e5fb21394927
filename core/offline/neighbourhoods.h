// Large-neighbourhood search: frees a few tasks that run near one another, and lets E+ place them
// optimally around the rest.

#ifndef GRIDLEVEL_CORE_OFFLINE_NEIGHBOURHOODS_H_
#define GRIDLEVEL_CORE_OFFLINE_NEIGHBOURHOODS_H_

#include "core/offline/budget.h"
#include "core/offline/instance.h"
#include "core/offline/random.h"

namespace gridlevel::offline {

// Lowers the cost of a plan that fits, until the budget ends. The neighbourhoods grow while E+
// finishes them, and shrink when it does not.
void SolveNeighbourhoods(Plan& plan, Random& random, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_NEIGHBOURHOODS_H_
