#include "core/offline/bounds/relaxation.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/offline/bounds/ascent.h"
#include "core/offline/bounds/pricing.h"
#include "core/offline/start_scanner.h"

namespace gridlevel::offline {
namespace {

// The derivative of the slot's cost.
double Slope(const Instance& instance, int slot, double load) {
  const double total = instance.base[slot] + load;
  return instance.price[slot] +
         (total == 0 ? 0 : instance.alpha * instance.Flatness(total) / total);
}

struct Sale {
  double load = 0;
  double value = 0;
  double magnitude = 0;
};

// The load up to `most`, a multiple of the power step, with the least cost(load) − price·load.
Sale BestSale(const Instance& instance, int slot, double price, double most) {
  Sale best;
  if (most < instance.least_power) return best;
  // Where the slope equals the price.
  const double net = price - instance.price[slot];
  double ideal = net > 0 ? most : 0;
  if (instance.flatness_weight > 0) {
    const double ratio = net / (instance.flatness_weight * instance.alpha);
    ideal = instance.alpha == 2
                ? ratio
                : std::copysign(std::pow(std::abs(ratio), 1 / (instance.alpha - 1)), ratio);
    ideal -= instance.base[slot];
  }
  ideal = std::clamp(ideal, instance.least_power, most);
  const double below = std::floor(ideal / instance.power_step) * instance.power_step;
  for (const double load : {below, std::min(most, below + instance.power_step)}) {
    const double cost = instance.SlotCost(slot, load);
    if (cost - price * load < best.value) {
      best = {load, cost - price * load,
              std::abs(cost) + (std::abs(price) + std::abs(instance.price[slot])) * load +
                  2 * instance.Flatness(instance.base[slot])};
    }
  }
  return best;
}

}  // namespace

Relaxation::Relaxation(const Instance& instance)
    : instance_(instance),
      most_(MostLoad(instance)),
      slot_value_(instance.slots()),
      sold_(instance.cells()) {}

double Relaxation::Evaluate(std::vector<double>& prices, Budget& budget) {
  for (int cell = instance_.slots(); cell < instance_.cells(); ++cell)
    prices[cell] = std::max(0.0, prices[cell]);
  SumExactly(prices, price_sums_);
  Total total;
  if (!Buy(instance_, price_sums_, {}, budget, bought_, total)) return -kInfinity;
  for (int slot = 0; slot < instance_.slots(); ++slot) {
    const Sale sale = BestSale(instance_, slot, prices[slot], most_[slot]);
    sold_[slot] = sale.load;
    slot_value_[slot] = sale.value;
    total.Add(sale.value, sale.magnitude);
  }
  for (int cell = instance_.slots(); cell < instance_.cells(); ++cell) {
    // At no price, selling just what is bought is as good, and leaves that price alone.
    sold_[cell] = prices[cell] > 0 ? most_[cell] : std::min(most_[cell], bought_[cell]);
    total.Add(-prices[cell] * most_[cell], prices[cell] * most_[cell]);
  }
  margin_ = total.margin();
  return total.AtLeast();
}

double Relaxation::Payment(const Task& task, int start) const {
  return PaymentAt(instance_, task, price_sums_.data(), start);
}

double EvenPriceBound(const Instance& instance) {
  const double energy = Energy(instance);
  double price = 0;
  for (int slot = 0; slot < instance.slots(); ++slot) {
    price += Slope(instance, slot, energy / instance.slots()) / instance.slots();
  }
  const std::vector<double> most = MostLoad(instance);
  Total total;
  total.Add(price * energy, std::abs(price) * energy);
  for (int slot = 0; slot < instance.slots(); ++slot) {
    const Sale sale = BestSale(instance, slot, price, most[slot]);
    total.Add(sale.value, sale.magnitude);
  }
  return total.AtLeast();
}

double SolitaryBound(const Instance& instance, Budget& budget) {
  const std::vector<double> empty(instance.cells());
  StartScanner scanner;
  Total total;
  for (const Task& task : instance.tasks) {
    if (!budget.Spend(Instance::ScanWork(task))) return -kInfinity;
    const std::span<const double> costs = scanner.FittingCosts(instance, task, empty.data());
    const double least = std::ranges::min(costs);
    if (least == kInfinity) return kInfinity;
    // Each cost is the difference of two running sums over the window. Their size is scaled down,
    // since kRoundingMargin already allows for at least this many roundings of it.
    constexpr int kRoundingsInMargin = 16;
    double largest = 0;
    for (const double cost : costs) {
      if (cost < kInfinity) largest = std::max(largest, std::abs(cost));
    }
    total.Add(least, largest * task.window() / task.duration / kRoundingsInMargin);
  }
  return total.AtLeast();
}

double RaiseCostBound(const WorkingSchedule& schedule, Prices& prices, Budget& budget) {
  const Instance& instance = schedule.instance();
  const int slots = instance.slots();
  const double cost = schedule.Cost();
  const double tolerance = schedule.Tolerance();
  const auto rounded = [&] {
    if (instance.cost_step <= tolerance) return prices.bound;
    const double steps = std::floor((cost - prices.bound + tolerance) / instance.cost_step);
    return std::max(prices.bound, cost - steps * instance.cost_step);
  };

  std::vector<double> trial = prices.best;
  if (trial.empty()) {
    for (int slot = 0; slot < slots; ++slot) {
      trial.push_back(Slope(instance, slot, schedule.load()[slot]));
    }
    trial.resize(instance.cells());
  }
  Relaxation relaxation(instance);
  Ascent ascent(prices);
  std::vector<double> demand(instance.cells());
  while (!ascent.converged() && rounded() < cost - tolerance) {
    const double bound = relaxation.Evaluate(trial, budget);
    if (bound == -kInfinity) break;
    ascent.Record(trial, bound);
    for (int cell = 0; cell < instance.cells(); ++cell) {
      demand[cell] = relaxation.Bought(cell) - relaxation.Sold(cell);
    }
    if (!ascent.Step(demand, cost - prices.bound, trial)) break;
  }
  return rounded();
}

}  // namespace gridlevel::offline
