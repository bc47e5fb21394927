#include "core/offline/instance.h"

#include <numeric>

#include "core/offline/fit.h"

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
  limited = false;
  for (int slot = 0; slot < std::ssize(room) && !limited; ++slot) limited = HasLimit(*this, slot);
  int64_t divisor = 0;
  least_power = kInfinity;
  for (const Block& block : blocks) {
    const auto power = static_cast<int64_t>(block.power);
    if (divisor == 0 || (divisor > 1 && power % divisor != 0)) divisor = std::gcd(divisor, power);
    least_power = std::min(least_power, block.power);
  }
  power_step = static_cast<double>(divisor);
  cost_step = CostStep(*this);
  sweep_work = cells();
  for (const Task& task : tasks) sweep_work += static_cast<double>(ScanWork(task));
}

int Instance::LaneOf(int cell) const {
  const auto after = std::ranges::upper_bound(
      lanes, cell, {}, [](const Lane& lane) { return lane.begin + lane.shift; });
  return static_cast<int>(after - lanes.begin()) - 1;
}

void Instance::LimitPeak(double peak_watts) {
  for (int slot = 0; slot < slots(); ++slot) {
    room[slot] = RoomUnderPeak(*this, slot, peak_watts).left();
  }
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

double MeanPower(const Instance& instance) {
  double sum = 0;
  for (const Block& block : instance.blocks) sum += block.power;
  return sum / static_cast<double>(instance.blocks.size());
}

double TallestPower(std::span<const Block> blocks) {
  return std::ranges::max(blocks, {}, &Block::power).power;
}

void detail::AddLoadOnLanes(const Instance& instance, const Task& task, int start, double sign,
                            std::vector<double>& load) {
  for (const LaneDraw& draw : instance.DrawsOf(task))
    AddLoad(instance.BlocksOf(task), start + draw.shift, sign * draw.weight, load);
}

std::vector<double> PossibleLoad(const Instance& instance) {
  std::vector<double> load(instance.cells() + 1);
  for (const Task& task : instance.tasks) {
    const double power = TallestPower(instance.BlocksOf(task));
    instance.ForEachDraw(task, [&](int shift, int weight) {
      load[task.release + shift] += weight * power;
      load[task.deadline() + shift] -= weight * power;
    });
  }
  load.pop_back();
  std::partial_sum(load.begin(), load.end(), load.begin());
  return load;
}

}  // namespace gridlevel::offline
