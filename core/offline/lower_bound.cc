#include "core/offline/lower_bound.h"

#include <algorithm>
#include <vector>

#include "core/offline/bounds/peak_bound.h"
#include "core/offline/bounds/relaxation.h"
#include "core/offline/budget.h"
#include "core/offline/decomposition.h"
#include "core/offline/search/descent.h"
#include "core/offline/solver.h"

namespace gridlevel {
namespace {

// The loads of a good schedule suggest good prices, but most of the work is for the prices.
constexpr double kDescentShare = 0.25;
// In sweeps. Keeps a small part from using up a large work limit on gains that have dwindled.
constexpr double kMaxEffort = 5000;

void RaiseBound(offline::Part& part, Objective objective, offline::Budget& budget) {
  offline::WorkingSchedule schedule(part.instance, part.starts);
  if (part.fits) {
    offline::Budget descent(budget, kDescentShare);
    Descend(schedule, descent);
  }
  if (objective == Objective::kPeak) {
    part.peak_bound = std::max(part.peak_bound, PeakBound(schedule, {}, budget));
    return;
  }
  const double stand_alone = SolitaryBound(part.instance, budget);
  if (stand_alone < offline::kInfinity) part.cost_bound = std::max(part.cost_bound, stand_alone);
  part.cost_bound = std::max(part.cost_bound, RaiseCostBound(schedule, part.prices, budget));
}

}  // namespace

double LowerBound(const Problem& problem, std::span<const Slot> starts, int64_t work_limit) {
  const SolveOptions options{.work_limit = work_limit};
  offline::Budget budget(options);
  offline::Decomposition split = offline::Decompose(problem, starts, options.memory_limit_bytes);
  std::vector<double> sizes;
  sizes.reserve(split.parts.size());
  for (const offline::Part& part : split.parts) sizes.push_back(part.instance.sweep_work);
  budget.Share(sizes, kMaxEffort, [&](size_t i, offline::Budget& share) {
    RaiseBound(split.parts[i], problem.grid.objective, share);
  });
  return CombinedBound(problem, split, budget);
}

}  // namespace gridlevel
