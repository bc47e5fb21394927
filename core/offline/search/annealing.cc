#include "core/offline/search/annealing.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "core/model/invariant.h"
#include "core/offline/recount.h"
#include "core/offline/search/descent.h"
#include "core/offline/start_scanner.h"

namespace gridlevel::offline {
namespace {

// Temperatures, relative to the cost of two typical tasks sharing one slot: from where that hardly
// counts to where it is never accepted.
constexpr double kHot = 4;
constexpr double kCold = 0.05;
constexpr double kShavingHot = 1;
constexpr double kShavingCold = 0.02;
// How far thresholds lie below the load, in mean powers, and how fast they follow it.
constexpr double kShavingDepth = 5;
constexpr double kShavingRate = 0.2;
// The rest of the budget goes to a descent from where the cooling ends.
constexpr double kCoolingShare = 0.95;
// A new temperature takes a pow(), which would slow a single move.
constexpr int kMovesPerTemperature = 64;
// The scale of the temperatures needs only to be about right.
constexpr int kSampledTasks = 1000;
// Units of work: a displacement that is ruled out at once, and a slot's share of a shaving pass.
constexpr int kSkippedMoveWork = 4;
constexpr int64_t kShavingWorkPerSlot = 4;

// (1 − x/8)^8: close to exp(−x) where that matters, far cheaper, and exactly zero from 8 on.
double BoltzmannWeight(double x) {
  double weight = std::max(0.0, 1 - x / 8);
  weight *= weight;
  weight *= weight;
  return weight * weight;
}

// The geometric mean, over a sample of tasks, of what it costs to meet a task of the same power.
double TypicalCollisionCost(const WorkingSchedule& schedule) {
  const Instance& instance = schedule.instance();
  double log_sum = 0;
  int count = 0;
  for (int index = 0; index < instance.size(); index += 1 + instance.size() / kSampledTasks) {
    const Task& task = instance.tasks[index];
    const Block& block = instance.BlocksOf(task).front();
    const int slot = schedule.starts()[index] + block.begin;
    const double load = schedule.load()[slot];
    double cost = instance.Added(slot, load, block.power) -
                  instance.Added(slot, load - block.power, block.power);
    // Where room is scarce, tasks compete for cheap slots even if flatness costs nothing.
    if (instance.flatness_weight == 0) {
      cost = block.power * std::abs(instance.price[task.release] - instance.price[task.latest]);
    }
    if (cost <= 0) continue;
    log_sum += std::log(cost);
    ++count;
  }
  return count == 0 ? 1 : std::exp(log_sum / count);
}

class Annealer {
 public:
  Annealer(WorkingSchedule& schedule, Random& random)
      : schedule_(schedule), instance_(schedule.instance()), random_(random), by_slot_(instance_) {}

  void set_temperature(double temperature) { inverse_temperature_ = 1 / temperature; }

  // Returns the work done.
  int64_t Step(int index) {
    const int64_t work = Redraw(index);
    return random_.Below(2) == 0 ? work + Displace(index) : work;
  }

 private:
  // The heat-bath move.
  int64_t Redraw(int index) {
    const Task& task = instance_.tasks[index];
    const int from = schedule_.starts()[index];
    schedule_.Lift(index);
    const std::span<double> costs = scanner_.FittingCosts(instance_, task, schedule_.load().data());
    if constexpr (kCheckInvariants) predicted_.assign(costs.begin(), costs.end());
    const int to = task.release + Draw(costs);
    schedule_.Place(index, to);
    GRIDLEVEL_INVARIANT(to == from || MovesChangedCostBy(schedule_, {{index, from}},
                                                         predicted_[to - task.release] -
                                                             predicted_[from - task.release]));
    return Instance::ScanWork(task);
  }

  // An index, by its cost's weight. Overwrites the costs with the running sums of the weights.
  int Draw(std::span<double> costs) {
    double least = kInfinity;
    for (const double cost : costs) least = std::min(least, cost);
    double total = 0;
    for (double& cost : costs) {
      total += BoltzmannWeight((cost - least) * inverse_temperature_);
      cost = total;
    }
    const double draw = random_.Fraction() * total;
    int drawn = 0;
    for (const double sum : costs) drawn += sum <= draw ? 1 : 0;
    return drawn;
  }

  // The task begins or ends where another one does, which goes to its cheapest start.
  int64_t Displace(int index) {
    const Task& task = instance_.tasks[index];
    const int from = schedule_.starts()[index];
    const int other = by_slot_.first(from) + random_.Below(by_slot_.count(from));
    const Task& other_task = instance_.tasks[other];
    const int other_from = schedule_.starts()[other];
    const int to = other_from + (random_.Below(2) == 0 ? 0 : other_task.duration - task.duration);
    if (other == index || to == from || !task.Allows(to)) return kSkippedMoveWork;

    schedule_.Lift(index);
    double gain = schedule_.CostAt(index, from);
    schedule_.Lift(other);
    gain += schedule_.CostAt(other, other_from) - schedule_.CostAt(index, to);
    schedule_.Place(index, to);
    const std::span<double> costs =
        scanner_.FittingCosts(instance_, other_task, schedule_.load().data());
    const int best = IndexOfLeast(costs);
    gain -= costs[best];
    if (gain >= 0 || random_.Fraction() < BoltzmannWeight(-gain * inverse_temperature_)) {
      schedule_.Place(other, other_task.release + best);
      GRIDLEVEL_INVARIANT(
          MovesChangedCostBy(schedule_, {{index, from}, {other, other_from}}, -gain));
    } else {
      schedule_.Move(index, from);
      schedule_.Place(other, other_from);
    }
    return Instance::ScanWork(other_task) + 2 * task.duration;
  }

  WorkingSchedule& schedule_;
  const Instance& instance_;
  Random& random_;
  const TasksBySlot by_slot_;
  StartScanner scanner_;
  double inverse_temperature_ = 1;
  std::vector<double> predicted_;  // Only for the invariant.
};

}  // namespace

void Anneal(WorkingSchedule& schedule, Random& random, Budget& budget) {
  const int size = schedule.instance().size();
  {
    Budget cooling(budget, kCoolingShare);
    const double scale = TypicalCollisionCost(schedule);
    Annealer annealer(schedule, random);
    int index = 0;
    for (int64_t move = 0;; ++move) {
      if (move % kMovesPerTemperature == 0) {
        annealer.set_temperature(scale * kHot * std::pow(kCold / kHot, cooling.Progress()));
      }
      if (!cooling.Spend(annealer.Step(index))) break;
      if (++index == size) index = 0;
    }
  }
  Descend(schedule, budget);
}

std::vector<double> ShavePeak(WorkingSchedule& schedule, double floor_watts, Random& random,
                              Budget& budget) {
  const Instance& real = schedule.instance();
  const int slots = real.slots();
  Instance shaved = real;
  shaved.alpha = 2;
  shaved.flatness_weight = 1;
  shaved.one_sided = true;
  shaved.price.assign(slots, 0);
  WorkingSchedule trial(shaved, schedule.starts());
  Annealer annealer(trial, random);
  const double power = MeanPower(real);
  const auto level = [&](int slot) { return real.base[slot] + trial.load()[slot]; };

  double best = schedule.Peak();
  double target = best - kShavingDepth * power;
  std::vector<double> multiplier(slots);
  std::vector<int> high_before(slots + 1);
  while (best > floor_watts && budget.Spend(kShavingWorkPerSlot * slots + real.size())) {
    for (int slot = 0; slot < slots; ++slot) {
      multiplier[slot] = std::max(0.0, multiplier[slot] + kShavingRate * (level(slot) - target));
      shaved.base[slot] = real.base[slot] + multiplier[slot] - target;
      high_before[slot + 1] = high_before[slot] + (level(slot) + multiplier[slot] > target ? 1 : 0);
    }
    annealer.set_temperature(power * power * kShavingHot *
                             std::pow(kShavingCold / kShavingHot, budget.Progress()));
    for (int index = 0; index < real.size(); ++index) {
      const int start = trial.starts()[index];
      if (high_before[start + real.tasks[index].duration] == high_before[start]) continue;
      if (!budget.Spend(annealer.Step(index))) break;
    }

    double peak = -kInfinity;
    double weight = 0;
    double weighted = 0;
    for (int slot = 0; slot < slots; ++slot) {
      peak = std::max(peak, level(slot));
      weight += multiplier[slot];
      weighted += multiplier[slot] * (level(slot) + multiplier[slot]);
    }
    target = (weight > 0 ? weighted / weight : peak) - kShavingDepth * power;
    if (peak < best) {
      best = peak;
      schedule = WorkingSchedule(real, trial.starts());
    }
  }
  GRIDLEVEL_INVARIANT(LoadIsSumOfTasks(trial));
  return multiplier;
}

}  // namespace gridlevel::offline
