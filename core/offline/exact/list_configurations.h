// ListConfigurations (Liu, Liu and Wong, §6.1.3), by depth-first search on top of one row of
// T_left.
//
// The paper lists every segment of every job, deletes the invalid ones, and then pairs the rest
// with compatible rows. This only decides, for each task that the row leaves waiting, where in the
// window it starts or that it waits on. So all that it lists is valid, compatible and already
// concatenated.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_LIST_CONFIGURATIONS_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_LIST_CONFIGURATIONS_H_

#include <optional>
#include <vector>

#include "core/model/grid.h"
#include "core/offline/exact/clique.h"
#include "core/offline/exact/configuration.h"
#include "core/offline/exact/limits.h"
#include "core/offline/exact/reduced_costs.h"
#include "core/offline/exact/state_table.h"
#include "core/offline/exact/tables.h"
#include "core/offline/instance.h"

namespace gridlevel::offline {

class ConfigurationLister {
 public:
  ConfigurationLister(const Instance& instance, Objective objective, const Clique& clique,
                      const ReducedCosts& reduced_costs, Configuration& configuration,
                      Tables& tables, ExactLimits& limits)
      : instance_(instance),
        for_cost_(objective == Objective::kCost),
        clique_(clique),
        reduced_costs_(reduced_costs),
        configuration_(configuration),
        tables_(tables),
        limits_(limits) {}

  // Hands to FilterTable each extension of `row`, which must be the configuration in hand, that
  // fits and in which the released tasks may still have a value of at most `ceiling`.
  void ListConfigurations(const StateTable::Entry& row, double ceiling);

 private:
  bool IsPromising(const Valuation& valuation) const;
  void Decide(int position, int from, const Valuation& valuation);
  double ValueWith(const Task& task, int start, double value);
  void Finish(const Valuation& valuation);
  std::optional<double> SettledReducedCost(double reduced_cost) const;

  const Instance& instance_;
  const bool for_cost_;
  const Clique& clique_;
  const ReducedCosts& reduced_costs_;
  Configuration& configuration_;
  Tables& tables_;
  ExactLimits& limits_;

  // For the row in hand. The copies spare the recursion a look-up.
  WindowBounds window_;
  int groups_ = 0;
  double ceiling_ = kInfinity;
  double reduced_cost_limit_ = kInfinity;
  int last_decision_ = -1;
  std::vector<Decision> decisions_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_LIST_CONFIGURATIONS_H_
