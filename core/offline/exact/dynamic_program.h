// The exact algorithms E, E+ and E^V (Liu, Liu and Wong, §6), and E_peak (§7.2): one dynamic
// program. algorithm_e.h, algorithm_e_plus.h and algorithm_e_v.h each cut time into windows for it.
//
// For each window the paper runs three steps in turn. Here they are fused, so that neither T_right
// nor the unfiltered T_left is ever stored:
//
//   ConcatenateTables   (dynamic_program.cc) takes each row of T_left in turn;
//   ListConfigurations  (list_configurations.h) lists, on top of that row, only the valid
//                       configurations of the window that are compatible with it;
//   FilterTable         (tables.h) gets each result at once, and keeps the best of equivalent ones.
//
// A task pays on starting for all that it adds, or for the highest load that it meets, also in
// later windows. Beyond the paper, a configuration is dropped if it cannot beat the incumbent even
// with every other task alone on the grid, or by the Lagrangian bound (reduced_costs.h), or if
// another one dominates it (dominance.h).
//
// At worst (4·m·w²)^(2m) steps for each window, for m overlapping tasks of durations up to w.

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
  // For kPeak, in watts: all peaks up to this one are equally good.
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
