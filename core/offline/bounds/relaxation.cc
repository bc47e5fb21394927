#include "core/offline/bounds/relaxation.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "core/offline/start_scanner.h"

namespace gridlevel::offline {
namespace {

constexpr int kSlotWork = 6;

constexpr double kMemory = 0.9;
constexpr int kPatience = 5;
constexpr int kPatienceDivisor = 10;
constexpr double kSpeedUp = 1.02;
constexpr double kMostStepFactor = 2;
constexpr double kLeastStepFactor = 1e-3;

// Rounds the prices to multiples of a power of two so large that any sum of them is exact, and
// returns the sums of the first 0, 1, 2, … of them.
void SumExactly(std::vector<double>& prices, std::vector<double>& sums) {
  double total = 0;
  for (const double price : prices) total += std::abs(price);
  const double quantum = total > 1e-200 ? std::ldexp(1.0, std::ilogb(total) - 50) : 1;
  sums.resize(prices.size() + 1);
  for (size_t slot = 0; slot < prices.size(); ++slot) {
    prices[slot] = static_cast<double>(static_cast<int64_t>(prices[slot] / quantum)) * quantum;
    sums[slot + 1] = sums[slot] + prices[slot];
  }
}

double PaymentAt(std::span<const Block> blocks, const double* sums_from_start) {
  double payment = 0;
  for (const Block& block : blocks) {
    payment += block.power * (sums_from_start[block.end] - sums_from_start[block.begin]);
  }
  return payment;
}

int CheapestStart(const Task& task, std::span<const Block> blocks, const double* sums) {
  int best = task.release;
  double least = kInfinity;
  const auto consider = [&](int start, double payment) {
    best = payment < least ? start : best;
    least = std::min(least, payment);
  };
  if (blocks.size() == 1) {
    const double* const begins = sums + blocks[0].begin;
    const double* const ends = sums + blocks[0].end;
    for (int start = task.release; start <= task.latest; ++start) {
      consider(start, ends[start] - begins[start]);
    }
  } else {
    for (int start = task.release; start <= task.latest; ++start) {
      consider(start, PaymentAt(blocks, sums + start));
    }
  }
  return best;
}

// A sum, with the size of its terms.
struct Total {
  void Add(double term, double size) {
    value += term;
    magnitude += size;
  }
  double margin() const { return kRoundingMargin * magnitude; }
  double AtLeast() const { return static_cast<double>(value) - margin(); }

  long double value = 0;
  double magnitude = 0;
};

// Puts every task at its cheapest start. False if the budget ends first. Where no price is
// negative, `hints` may give starts, which are kept if they are free.
bool Buy(const Instance& instance, const std::vector<double>& sums, std::span<const int> hints,
         Budget& budget, std::vector<double>& bought, Total& total) {
  bought.assign(instance.slots() + 1, 0);
  for (int index = 0; index < instance.size(); ++index) {
    const Task& task = instance.tasks[index];
    const std::span<const Block> blocks = instance.BlocksOf(task);
    const bool free = !hints.empty() && PaymentAt(blocks, sums.data() + hints[index]) == 0;
    if (!budget.Spend((free ? 0 : int64_t{task.start_count()} * task.block_count / 2) + 4))
      return false;
    const int start = free ? hints[index] : CheapestStart(task, blocks, sums.data());
    for (const Block& block : blocks) {
      const double payment = PaymentAt({&block, 1}, sums.data() + start);
      total.Add(payment, std::abs(payment) * task.block_count);
      bought[start + block.begin] += block.power;
      bought[start + block.end] -= block.power;
    }
  }
  std::partial_sum(bought.begin(), bought.end(), bought.begin());
  return budget.Spend(int64_t{kSlotWork} * instance.slots());
}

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

std::vector<double> MostLoad(const Instance& instance) {
  std::vector<double> most = PossibleLoad(instance);
  for (int slot = 0; slot < instance.slots(); ++slot) {
    if (instance.room[slot] >= most[slot]) continue;
    most[slot] = instance.room[slot] - std::fmod(instance.room[slot], instance.power_step);
  }
  return most;
}

double Energy(const Instance& instance) {
  long double energy = 0;
  for (const Block& block : instance.blocks) energy += block.power * (block.end - block.begin);
  return static_cast<double>(energy);
}

// The least value of base plus a multiple of the power step that is at least `peak`.
double RoundPeakUp(const Instance& instance, double peak) {
  peak = std::ceil(peak);
  if (instance.power_step == 1) return peak;
  double least = kInfinity;
  for (const double base : instance.base) {
    const double steps = std::max(0.0, std::ceil((peak - base) / instance.power_step));
    least = std::min(least, base + steps * instance.power_step);
  }
  return least;
}

// Takes steps along the running mean of the subgradients, by Polyak's rule.
class Ascent {
 public:
  explicit Ascent(Prices& prices) : prices_(prices) {}

  bool converged() const { return prices_.step_factor < kLeastStepFactor; }

  void Record(const std::vector<double>& trial, double bound) {
    ++prices_.steps;
    if (bound > prices_.bound) {
      prices_.bound = bound;
      prices_.best = trial;
      prices_.stalled = 0;
      prices_.step_factor = std::min(kMostStepFactor, prices_.step_factor * kSpeedUp);
    } else if (++prices_.stalled > kPatience + prices_.steps / kPatienceDivisor) {
      prices_.step_factor *= 0.7;
      prices_.stalled = 0;
    }
  }

  // `gap` is the most that the bound can still rise. False if `slopes` are all zero.
  bool Step(const std::vector<double>& slopes, double gap, std::vector<double>& trial) {
    const double norm = std::inner_product(slopes.begin(), slopes.end(), slopes.begin(), 0.0);
    if (norm == 0) return false;
    const double length = prices_.step_factor * gap / norm;
    direction_.resize(slopes.size());
    for (size_t slot = 0; slot < slopes.size(); ++slot) {
      direction_[slot] = kMemory * direction_[slot] + (1 - kMemory) * slopes[slot];
      trial[slot] += length * direction_[slot];
    }
    return true;
  }

 private:
  Prices& prices_;
  std::vector<double> direction_;
};

// A bound on the highest of offset plus load, among the slots with a finite offset. Stops once it
// is above `enough`.
double HighestLoadBound(const WorkingSchedule& schedule, const std::vector<double>& offset,
                        const std::vector<double>& hint, double enough, Budget& budget) {
  const Instance& instance = schedule.instance();
  const int slots = instance.slots();
  std::vector<double> level(slots);
  for (int slot = 0; slot < slots; ++slot) level[slot] = offset[slot] + schedule.load()[slot];
  const double highest = std::ranges::max(level);

  Prices prices;
  Ascent ascent(prices);
  std::vector<double> weights(slots);
  std::vector<double> sums;
  std::vector<double> slopes;
  const auto evaluate = [&] {
    SumExactly(weights, sums);
    Total total;
    if (sums.back() == 0 || !Buy(instance, sums, schedule.starts(), budget, slopes, total))
      return false;
    for (int slot = 0; slot < slots; ++slot) {
      if (weights[slot] == 0) continue;
      total.Add(weights[slot] * offset[slot], weights[slot] * std::abs(offset[slot]));
    }
    ascent.Record(weights, total.AtLeast() / sums.back());
    return prices.bound <= enough;
  };

  // The first weights are even, on the slots around the highest one that come close to it.
  const int top = static_cast<int>(std::ranges::max_element(level) - level.begin());
  const int longest = std::ranges::max(instance.tasks, {}, &Task::window).window();
  for (const int reach : {longest / 2, slots}) {
    for (const double depth : {0.03, 0.1, 0.01, 0.3}) {
      for (int slot = 0; slot < slots; ++slot) {
        const bool high = level[slot] >= highest - depth * schedule.load()[top];
        weights[slot] = high && std::abs(slot - top) <= reach ? 1 : 0;
      }
      if (!evaluate()) return prices.bound;
    }
  }
  if (!hint.empty() && std::ranges::max(hint) > 0) {
    weights = hint;
    if (!evaluate()) return prices.bound;
  }
  weights = prices.best;
  while (!ascent.converged() && evaluate()) {
    slopes.resize(slots);
    for (int slot = 0; slot < slots; ++slot) {
      slopes[slot] += offset[slot] - prices.bound;
      if (weights[slot] == 0) slopes[slot] = std::max(0.0, slopes[slot]);
    }
    if (!ascent.Step(slopes, (highest - prices.bound) * sums.back(), weights)) break;
    for (double& weight : weights) weight = std::max(0.0, weight / sums.back());
  }
  return prices.bound;
}

}  // namespace

Relaxation::Relaxation(const Instance& instance)
    : instance_(instance),
      most_(MostLoad(instance)),
      slot_value_(instance.slots()),
      sold_(instance.slots()) {}

double Relaxation::Evaluate(std::vector<double>& prices, Budget& budget) {
  SumExactly(prices, price_sums_);
  Total total;
  if (!Buy(instance_, price_sums_, {}, budget, bought_, total)) return -kInfinity;
  for (int slot = 0; slot < instance_.slots(); ++slot) {
    const Sale sale = BestSale(instance_, slot, prices[slot], most_[slot]);
    sold_[slot] = sale.load;
    slot_value_[slot] = sale.value;
    total.Add(sale.value, sale.magnitude);
  }
  margin_ = total.margin();
  return total.AtLeast();
}

double Relaxation::Payment(const Task& task, int start) const {
  return PaymentAt(instance_.BlocksOf(task), price_sums_.data() + start);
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
  const std::vector<double> empty(instance.slots());
  StartScanner scanner;
  Total total;
  for (const Task& task : instance.tasks) {
    if (!budget.Spend(Instance::ScanWork(task))) return -kInfinity;
    const std::span<const double> costs = scanner.FittingCosts(instance, task, empty.data());
    const double least = std::ranges::min(costs);
    if (least == kInfinity) return kInfinity;
    // Each cost is the difference of two running sums over the window.
    double largest = 0;
    for (const double cost : costs) {
      if (cost < kInfinity) largest = std::max(largest, std::abs(cost));
    }
    total.Add(least, largest * task.window() / task.duration / 16);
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
  }
  Relaxation relaxation(instance);
  Ascent ascent(prices);
  std::vector<double> demand(slots);
  while (!ascent.converged() && rounded() < cost - tolerance) {
    const double bound = relaxation.Evaluate(trial, budget);
    if (bound == -kInfinity) break;
    ascent.Record(trial, bound);
    for (int slot = 0; slot < slots; ++slot) {
      demand[slot] = relaxation.Bought(slot) - relaxation.Sold(slot);
    }
    if (!ascent.Step(demand, cost - prices.bound, trial)) break;
  }
  return rounded();
}

double SimplePeakBound(const Instance& instance) {
  const auto [lowest, highest] = std::ranges::minmax(instance.base);
  Total total;
  const double energy = Energy(instance);
  total.Add(energy, energy);
  for (const double base : instance.base) total.Add(base, std::abs(base));
  return RoundPeakUp(instance, std::max({highest, lowest + TallestPower(instance.blocks),
                                         total.AtLeast() / instance.slots()}));
}

double PeakBound(const WorkingSchedule& schedule, const std::vector<double>& hint, Budget& budget) {
  const Instance& instance = schedule.instance();
  // The highest peak below the schedule's that a schedule can have.
  double next_lower = -kInfinity;
  const double peak = schedule.Peak();
  for (const double base : instance.base) {
    const double steps = std::ceil((peak - base) / instance.power_step) - 1;
    next_lower = std::max(next_lower, base + steps * instance.power_step);
  }
  return RoundPeakUp(instance, HighestLoadBound(schedule, instance.base, hint, next_lower, budget));
}

bool ProveOverload(const WorkingSchedule& schedule, Budget& budget) {
  std::vector<double> offset = MostLoad(schedule.instance());
  for (int slot = 0; slot < std::ssize(offset); ++slot) {
    offset[slot] = schedule.instance().room[slot] == kInfinity ? -kInfinity : -offset[slot];
  }
  return schedule.instance().limited && HighestLoadBound(schedule, offset, {}, 0, budget) > 0;
}

}  // namespace gridlevel::offline
