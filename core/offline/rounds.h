// The anytime strategy. Work goes in rounds, each a few times longer than the last, to the parts
// that still lack a proof. In a round a part gets search, a better bound, and a try of the dynamic
// program; a part that is large enough for several threads is searched once on each, and the
// results are merged in a fixed order.

#ifndef GRIDLEVEL_CORE_OFFLINE_ROUNDS_H_
#define GRIDLEVEL_CORE_OFFLINE_ROUNDS_H_

#include <vector>

#include "core/offline/budget.h"
#include "core/offline/decomposition.h"
#include "core/offline/solver.h"

namespace gridlevel::offline {

// Gives each part a greedy schedule where that is better, and then works on those that do not fit
// until all do, one is impossible, or the budget ends.
void FindFittingPlans(std::vector<Part>& parts, Objective objective, const SolveOptions& options,
                      Budget& budget);

// These two need schedules that fit. Peaks up to the floor are not worth lowering.
void MinimizePeak(std::vector<Part>& parts, double floor_watts, const SolveOptions& options,
                  Budget& budget);
void MinimizeCost(std::vector<Part>& parts, const SolveOptions& options, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_ROUNDS_H_
