#include "core/offline/instance.h"

#include <numeric>
#include <utility>

namespace gridlevel::offline {
namespace {

// At α = 2 with loads k·g, the cost is Σ g²·k² + 2·g·base·k, where Σ k is the same for every
// schedule and k² − k is even. One price for all slots adds the same to every schedule.
double CostStep(const Instance& instance) {
  if (instance.alpha != 2) return 0;
  auto divisor = static_cast<int64_t>(instance.power_step);
  for (int slot = 1; slot < instance.slots(); ++slot) {
    if (instance.price[slot] != instance.price[0]) return 0;
    const auto change = static_cast<int64_t>(instance.base[slot] - instance.base[slot - 1]);
    if (change != 0 && divisor > 1) divisor = std::gcd(divisor, change);
  }
  return 2 * instance.flatness_weight * instance.power_step * static_cast<double>(divisor);
}

}  // namespace

void Instance::Prepare() {
  limited = std::ranges::any_of(room, [](double watts) { return watts < kInfinity; });
  int64_t divisor = 0;
  least_power = kInfinity;
  for (const Block& block : blocks) {
    const auto power = static_cast<int64_t>(block.power);
    if (divisor == 0 || (divisor > 1 && power % divisor != 0)) divisor = std::gcd(divisor, power);
    least_power = std::min(least_power, block.power);
  }
  power_step = static_cast<double>(divisor);
  cost_step = CostStep(*this);
  sweep_work = slots();
  for (const Task& task : tasks) sweep_work += static_cast<double>(ScanWork(task));
}

void Instance::LimitPeak(double peak) {
  for (int slot = 0; slot < slots(); ++slot) room[slot] = std::min(room[slot], peak - base[slot]);
  limited = true;
}

TasksBySlot::TasksBySlot(const Instance& instance)
    : first_(instance.slots()), end_(instance.slots()) {
  int first = 0;
  int end = 0;
  for (int slot = 0; slot < instance.slots(); ++slot) {
    while (end < instance.size() && instance.tasks[end].release <= slot) ++end;
    while (first < end && instance.tasks[first].deadline() <= slot) ++first;
    first_[slot] = first;
    end_[slot] = end;
  }
}

Plan::Plan(const Instance& instance, Starts starts)
    : instance_(&instance), starts_(std::move(starts)), load_(instance.slots() + 1) {
  for (int task = 0; task < instance.size(); ++task) {
    for (const Block& block : instance.BlocksOf(instance.tasks[task])) {
      load_[starts_[task] + block.begin] += block.power;
      load_[starts_[task] + block.end] -= block.power;
    }
  }
  load_.pop_back();
  std::partial_sum(load_.begin(), load_.end(), load_.begin());
}

double Plan::CostAt(int task, int start) const {
  double cost = 0;
  for (const Block& block : instance_->BlocksOf(instance_->tasks[task])) {
    for (int slot = start + block.begin; slot < start + block.end; ++slot) {
      if (load_[slot] + block.power > instance_->room[slot]) return kInfinity;
      cost += instance_->Added(slot, load_[slot], block.power);
    }
  }
  return cost;
}

double Plan::Cost() const {
  long double cost = 0;
  for (int slot = 0; slot < instance_->slots(); ++slot) {
    if (load_[slot] != 0) cost += instance_->SlotCost(slot, load_[slot]);
  }
  return static_cast<double>(cost);
}

double Plan::Tolerance() const {
  double magnitude = 0;
  for (int slot = 0; slot < instance_->slots(); ++slot) {
    if (load_[slot] == 0) continue;
    magnitude += instance_->Flatness(instance_->base[slot] + load_[slot]) +
                 instance_->Flatness(instance_->base[slot]) +
                 std::abs(instance_->price[slot]) * load_[slot];
  }
  return 1e-13 * magnitude;
}

double Plan::Peak() const {
  double peak = -kInfinity;
  for (int slot = 0; slot < instance_->slots(); ++slot) {
    peak = std::max(peak, instance_->base[slot] + load_[slot]);
  }
  return peak;
}

bool Plan::Fits() const { return std::ranges::equal(load_, instance_->room, std::less_equal()); }

std::span<double> StartScanner::Costs(const Instance& instance, const Task& task,
                                      const double* load) {
  if (instance.one_sided) {
    return Scan(instance, task, [load, base = instance.base.data()](int slot, double power) {
      // x + |x| is twice the positive part, without a branch.
      const double total = base[slot] + load[slot];
      const double before = total + std::abs(total);
      const double after = total + power + std::abs(total + power);
      return 0.25 * (after * after - before * before);
    });
  }
  if (!instance.quadratic()) {
    return Scan(instance, task,
                [&](int slot, double power) { return instance.Added(slot, load[slot], power); });
  }
  // The solver's innermost loop: the same as Added, with nothing left to look up.
  return Scan(instance, task,
              [load, base = instance.base.data(), price = instance.price.data(),
               weight = instance.flatness_weight](int slot, double power) {
                return power * (weight * (2 * (base[slot] + load[slot]) + power) + price[slot]);
              });
}

std::span<double> StartScanner::FittingCosts(const Instance& instance, const Task& task,
                                             const double* load) {
  const std::span<double> costs = Costs(instance, task, load);
  if (!instance.limited) return costs;
  for (const Block& block : instance.BlocksOf(task)) {
    int open_from = task.release;
    for (int slot = task.release + block.begin; slot < task.latest + block.end; ++slot) {
      if (load[slot] + block.power <= instance.room[slot]) continue;
      const int last = std::min(task.latest, slot - block.begin);
      for (int start = std::max(open_from, slot - block.end + 1); start <= last; ++start) {
        costs[start - task.release] = kInfinity;
      }
      open_from = last + 1;
    }
  }
  return costs;
}

double MeanPower(const Instance& instance) {
  double sum = 0;
  for (const Block& block : instance.blocks) sum += block.power;
  return sum / static_cast<double>(instance.blocks.size());
}

double TallestPower(std::span<const Block> blocks) {
  return std::ranges::max(blocks, {}, &Block::power).power;
}

std::vector<double> PossibleLoad(const Instance& instance) {
  std::vector<double> load(instance.slots() + 1);
  for (const Task& task : instance.tasks) {
    const double power = TallestPower(instance.BlocksOf(task));
    load[task.release] += power;
    load[task.deadline()] -= power;
  }
  load.pop_back();
  std::partial_sum(load.begin(), load.end(), load.begin());
  return load;
}

}  // namespace gridlevel::offline
