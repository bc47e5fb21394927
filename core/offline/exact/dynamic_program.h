// The exact algorithms E, E+ and E^V (Liu, Liu and Wong, §6 and §7.2): one dynamic program, with
// three ways to cut time into windows.
//
// A state at a boundary holds how many of each group of identical jobs still wait, and the load
// that running jobs put on later slots. Each state is extended by every way to start waiting jobs
// inside the next window; of equal states only the best is kept. A job pays on starting for all
// that it adds, or for the highest load that it meets.
//
// A partial schedule is dropped if it cannot beat the incumbent even with every other job alone on
// the grid, or by the Lagrangian bound; or if another one is cheaper even when later jobs collide
// with it as badly as they can; or if another one has run one more job for no more than that job
// must still cost. The last two tests are local, so they hold up on long chains.
//
// At worst (4·m·w²)^(2m) steps for each window, for m overlapping jobs of durations up to w.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_DYNAMIC_PROGRAM_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_DYNAMIC_PROGRAM_H_

#include <cstdint>
#include <vector>

#include "core/model/grid.h"
#include "core/offline/budget.h"
#include "core/offline/instance.h"
#include "core/offline/solver.h"

namespace gridlevel::offline {

struct ExactOptions {
  SolverKind kind = SolverKind::kEPlus;
  // With kPeak, cost is ignored.
  Objective objective = Objective::kCost;
  // Only schedules of at most this value are wanted.
  double ceiling = kInfinity;
  // For kPeak: all peaks up to this one are equally good.
  double floor = -kInfinity;
  // For kCost: Lagrangian prices to prune with, or none.
  std::vector<double> prices;
  int64_t memory_limit_bytes = int64_t{100} << 20;
  // Gives up as soon as the budget goes much faster than the windows.
  bool keep_pace = false;
};

struct ExactResult {
  enum Outcome { kOptimal, kNoneWanted, kGaveUp };

  Outcome outcome;
  Starts starts;  // With kOptimal.
};

ExactResult SolveExactly(const Instance& instance, ExactOptions options, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_DYNAMIC_PROGRAM_H_
