#include "core/offline/working_schedule.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/offline/fit.h"
#include "core/offline/tolerances.h"

namespace gridlevel::offline {

WorkingSchedule::WorkingSchedule(const Instance& instance, Starts starts)
    : instance_(&instance), starts_(std::move(starts)), load_(instance.cells() + 1) {
  for (int task = 0; task < instance.size(); ++task) {
    instance.ForEachDraw(instance.tasks[task], [&](int shift, int weight) {
      for (const Block& block : instance.BlocksOf(instance.tasks[task])) {
        load_[starts_[task] + shift + block.begin] += weight * block.power;
        load_[starts_[task] + shift + block.end] -= weight * block.power;
      }
    });
  }
  load_.pop_back();
  std::partial_sum(load_.begin(), load_.end(), load_.begin());
}

double WorkingSchedule::CostAt(int task, int start) const {
  if (!FitsOnLanes(*instance_, instance_->tasks[task], start, load_.data())) return kInfinity;
  double cost = 0;
  for (const Block& block : instance_->BlocksOf(instance_->tasks[task])) {
    for (int slot = start + block.begin; slot < start + block.end; ++slot) {
      if (!FitsOnTop(*instance_, slot, load_[slot], block.power)) return kInfinity;
      cost += instance_->Added(slot, load_[slot], block.power);
    }
  }
  return cost;
}

double WorkingSchedule::Cost() const {
  long double cost = 0;
  for (int slot = 0; slot < instance_->slots(); ++slot) {
    if (load_[slot] != 0) cost += instance_->SlotCost(slot, load_[slot]);
  }
  return static_cast<double>(cost);
}

double WorkingSchedule::Tolerance() const {
  double magnitude = 0;
  for (int slot = 0; slot < instance_->slots(); ++slot) {
    if (load_[slot] == 0) continue;
    magnitude += instance_->Flatness(instance_->base[slot] + load_[slot]) +
                 instance_->Flatness(instance_->base[slot]) +
                 std::abs(instance_->price[slot]) * load_[slot];
  }
  return kEqualCosts * magnitude;
}

double WorkingSchedule::Peak() const {
  double peak = -kInfinity;
  for (int slot = 0; slot < instance_->slots(); ++slot) {
    peak = std::max(peak, instance_->base[slot] + load_[slot]);
  }
  return peak;
}

bool WorkingSchedule::Fits() const {
  for (int cell = 0; cell < instance_->cells(); ++cell) {
    if (!LoadFits(*instance_, cell, load_[cell])) return false;
  }
  return true;
}

}  // namespace gridlevel::offline
