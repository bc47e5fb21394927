#include "core/offline/exact/reduced_costs.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gridlevel::offline {
namespace {

// Prices prune nothing while the gap is more than the cost of this many tasks.
constexpr double kWidestUsefulGap = 20;

}  // namespace

bool ReducedCosts::SetPrices(std::vector<double> prices, double ceiling, Budget& budget) {
  prices_ = std::move(prices);
  const double bound = relaxation_.emplace(instance_).Evaluate(prices_, budget);
  limit_ = ceiling - bound + relaxation_->margin();
  if (limit_ * instance_.size() > kWidestUsefulGap * std::abs(ceiling)) {
    relaxation_.reset();
    limit_ = kInfinity;
  }
  return bound > -kInfinity;
}

std::vector<double> ReducedCosts::OfStarts(const Task& task) const {
  std::vector<double> costs(task.start_count());
  if (!prunes()) return costs;
  for (int i = 0; i < task.start_count(); ++i)
    costs[i] = relaxation_->Payment(task, task.release + i);
  const double least = std::ranges::min(costs);
  for (double& cost : costs) cost -= least;
  return costs;
}

}  // namespace gridlevel::offline
