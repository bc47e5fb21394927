// Two tests, not in the paper, that drop a row of T_left because of another row. Both are local, so
// they hold up on long chains, where a bound on the whole cost is too loose to prune.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_DOMINANCE_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_DOMINANCE_H_

#include <vector>

#include "core/model/grid.h"
#include "core/offline/exact/clique.h"
#include "core/offline/exact/configuration.h"
#include "core/offline/exact/limits.h"
#include "core/offline/exact/state_table.h"
#include "core/offline/instance.h"
#include "core/offline/start_scanner.h"

namespace gridlevel::offline {

class Dominance {
 public:
  Dominance(const Instance& instance, Objective objective, const Clique& clique,
            Configuration& configuration, ExactLimits& limits)
      : instance_(instance),
        for_cost_(objective == Objective::kCost),
        clique_(clique),
        configuration_(configuration),
        limits_(limits) {}

  // A cost within which the released tasks can surely all run, even if later ones collide with them
  // as badly as they can. A configuration that must cost more is part of no optimal schedule.
  // Overwrites the configuration in hand.
  double DominatingCost(const StateTable& left);

  // Whether another row with the same load has already run one more task, for no more than that
  // task must still cost. `row` must be the configuration in hand.
  bool IsDominated(const StateTable& left, int row);

 private:
  double WithWorstCollisions(double cost) const;
  double CompleteGreedily(double cost);

  const Instance& instance_;
  const bool for_cost_;
  const Clique& clique_;
  Configuration& configuration_;
  ExactLimits& limits_;
  StartScanner scanner_;
  std::vector<double> worst_load_;
  std::vector<double> rival_key_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_DOMINANCE_H_
