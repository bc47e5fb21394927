// A set of jobs on a grid, and what a schedule for them is worth.

#ifndef GRIDLEVEL_CORE_MODEL_PROBLEM_H_
#define GRIDLEVEL_CORE_MODEL_PROBLEM_H_

#include <span>
#include <vector>

#include "core/model/grid.h"
#include "core/model/job.h"
#include "core/model/step_series.h"

namespace gridlevel {

// Load that cannot move belongs in the grid's base load.
struct Problem {
  std::vector<Job> jobs;
  Grid grid;
};

// One start for each job, in the jobs' order.
using Schedule = std::vector<Slot>;

struct Score {
  double cost = 0;
  Watts peak;
};

// From the earliest release to the latest deadline: the slots that a score covers.
SlotRange Horizon(std::span<const Job> jobs);

// The scheduled load, without the base load. O(n log n), whatever the horizon.
StepSeries<Watts> ScheduledLoad(std::span<const Job> jobs, std::span<const Slot> starts);

// Zero for an empty range.
Score Evaluate(const Grid& grid, const StepSeries<Watts>& scheduled, SlotRange range);
Score Evaluate(const Problem& problem, std::span<const Slot> starts);

// The score in the objective's own unit.
double ObjectiveValue(Objective objective, const Score& score);

// Whether `a` beats `b` by more than rounding.
bool IsBetter(Objective objective, const Score& a, const Score& b);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_PROBLEM_H_
