// Splits a problem into parts that share no slot. Jobs with a single start become base load first,
// so they join nothing. O(n) on a short horizon, O(n log n) otherwise.

#ifndef GRIDLEVEL_CORE_OFFLINE_DECOMPOSITION_H_
#define GRIDLEVEL_CORE_OFFLINE_DECOMPOSITION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/problem.h"
#include "core/offline/bounds/relaxation.h"
#include "core/offline/instance.h"
#include "core/offline/shortened_horizon.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// A part, with the best schedule and the best bounds found for it. Units as in instance.h.
struct Part {
  void SetPlan(const WorkingSchedule& schedule);
  bool cost_proven() const { return fits && cost_bound >= cost - tolerance; }

  std::vector<int> jobs;  // The problem's index of each task.
  ShortenedHorizon timeline;
  Instance instance;

  Starts starts;
  bool fits = false;
  double cost = 0;
  double tolerance = 0;
  double peak = 0;

  bool impossible = false;  // Proven not to fit.
  double cost_bound = -kInfinity;
  double peak_bound = -kInfinity;
  Prices prices;                     // The Lagrange multipliers for the cost, by slot
  Prices task_prices;                // and by task,
  std::vector<double> peak_weights;  // and for the peak.
  bool searched = false;             // Search made the last gain. Kept for release 0.1.
  bool exact = false;  // The dynamic program ran to its end, and search has gained nothing since.
};

struct Decomposition {
  // The problem's grid, with the jobs that cannot move as base load.
  Grid grid;
  // The score of those jobs alone over the whole horizon, and whether they fit.
  Score fixed;
  bool fixed_fits = true;
  std::vector<Part> parts;
  // The jobs of parts that sprawl: that have too many slots to hold in arrays, even when shortened.
  // They get only the sparse search and the sparse bound.
  std::vector<int> sprawling;
};

// Each part's schedule is taken from `starts`.
Decomposition Decompose(const Problem& problem, std::span<const Slot> starts,
                        int64_t memory_limit_bytes);

// The memory that a thread needs to work on the part, without the dynamic program's tables.
int64_t WorkingBytes(const Instance& instance);

// What the parts' bounds prove for the whole problem, in the objective's unit.
double CombinedBound(const Problem& problem, const Decomposition& decomposition, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_DECOMPOSITION_H_
