// What one thread does to one part in one round: the mix of search, bound and dynamic program.

#ifndef GRIDLEVEL_CORE_OFFLINE_ATTEMPT_H_
#define GRIDLEVEL_CORE_OFFLINE_ATTEMPT_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/offline/bounds/relaxation.h"
#include "core/offline/budget.h"
#include "core/offline/decomposition.h"
#include "core/offline/search/random.h"
#include "core/offline/solver.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// An effort is work on a part, in sweeps over all of that part's starts. This is the first round's:
// little, so that the easy parts are settled before the hard ones get much.
inline constexpr double kFirstEffort = 40;

// An attempt only reads its part; what it finds is merged afterwards.
struct Attempt {
  Part* part;
  bool proves;  // Of a part's attempts, one also works on the proof.
  Random random;
  int64_t memory_limit_bytes;
  SolverKind kind;

  std::optional<Starts> starts;
  std::optional<Prices> prices;
  std::optional<Prices> task_prices;
  std::vector<double> peak_weights;
  double bound = -kInfinity;
  bool exact = false;  // The dynamic program finished.
};

// Each takes the part's schedule, and leaves the best that it finds.
void WorkOnFit(Attempt& attempt, WorkingSchedule& schedule, Budget& budget);
void WorkOnPeak(Attempt& attempt, double floor_watts, WorkingSchedule& schedule, Budget& budget);
void WorkOnCost(Attempt& attempt, WorkingSchedule& schedule, Budget& budget);
// Only the dynamic program, pruned with `prices`.
void TryExactCost(Attempt& attempt, const Prices& prices, WorkingSchedule& schedule,
                  Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_ATTEMPT_H_
