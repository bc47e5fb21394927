// Prunes the dynamic program by the Lagrangian bound of bounds/relaxation.h.
//
// A start's reduced cost is what the task pays there, under the Lagrangian prices, beyond its
// cheapest start. A load's is what cost(x) − y·x lies above the slot's least. A schedule costs the
// bound plus all its reduced costs, so they may add up to no more than the incumbent's gap.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_REDUCED_COSTS_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_REDUCED_COSTS_H_

#include <optional>
#include <vector>

#include "core/offline/bounds/relaxation.h"
#include "core/offline/budget.h"
#include "core/offline/instance.h"

namespace gridlevel::offline {

class ReducedCosts {
 public:
  explicit ReducedCosts(const Instance& instance) : instance_(instance) {}

  // For schedules that cost at most `ceiling`. False if the budget ends first.
  bool SetPrices(std::vector<double> prices, double ceiling, Budget& budget);

  // Without prices that can prune, every reduced cost is zero.
  bool prunes() const { return relaxation_.has_value(); }
  // The most that the reduced costs of a wanted schedule add up to.
  double limit() const { return limit_; }

  // By start, from the task's release.
  std::vector<double> OfStarts(const Task& task) const;

  // These two need prunes().
  double OfLoad(int slot, double load) const {
    return instance_.SlotCost(slot, load) - prices_[slot] * load - relaxation_->SlotValue(slot);
  }
  // Whether more load can only raise the slot's reduced cost.
  bool IsAboveBestLoad(int slot, double load) const { return load > relaxation_->Sold(slot); }

 private:
  const Instance& instance_;
  std::vector<double> prices_;
  std::optional<Relaxation> relaxation_;
  double limit_ = kInfinity;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_REDUCED_COSTS_H_
