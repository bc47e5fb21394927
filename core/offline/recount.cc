#include "core/offline/recount.h"

#include <algorithm>
#include <cmath>

#include "core/model/invariant.h"

namespace gridlevel::offline {
namespace {

// The size of the terms in the cost of a slot with up to this load.
double Magnitude(const Instance& instance, int slot, double load) {
  return instance.Flatness(instance.base[slot] + load) + instance.Flatness(instance.base[slot]) +
         std::abs(instance.price[slot]) * load;
}

double Magnitude(const WorkingSchedule& schedule) {
  double magnitude = 0;
  for (int slot = 0; slot < schedule.instance().slots(); ++slot) {
    const double load = schedule.load()[slot];
    if (load != 0) magnitude += Magnitude(schedule.instance(), slot, load);
  }
  return magnitude;
}

}  // namespace

EarlierLoad::EarlierLoad(const WorkingSchedule& schedule, const std::vector<PastMove>& moves)
    : begin(schedule.instance().slots()) {
  const Instance& instance = schedule.instance();
  int last_deadline = 0;
  for (const PastMove& move : moves) {
    begin = std::min(begin, instance.tasks[move.task].release);
    last_deadline = std::max(last_deadline, instance.tasks[move.task].deadline());
  }
  load.assign(schedule.load().begin() + begin, schedule.load().begin() + last_deadline);
  for (const PastMove& move : moves) {
    const std::span<const Block> blocks = instance.BlocksOf(instance.tasks[move.task]);
    detail::AddLoad(blocks, schedule.starts()[move.task] - begin, -1, load);
    detail::AddLoad(blocks, move.from - begin, 1, load);
    moved_watts += TallestPower(blocks);
  }
}

bool LoadIsSumOfTasks(const WorkingSchedule& schedule) {
  return schedule.load() == WorkingSchedule(schedule.instance(), schedule.starts()).load();
}

bool MovesChangedCostBy(const WorkingSchedule& schedule, const std::vector<PastMove>& moves,
                        double predicted) {
  if (!std::isfinite(predicted)) return true;
  const Instance& instance = schedule.instance();
  const EarlierLoad earlier(schedule, moves);
  double before = 0;
  double after = 0;
  double magnitude = 0;
  for (int slot = earlier.begin; slot < earlier.end(); ++slot) {
    // A prediction by prefix sums carries the rounding of the whole window.
    magnitude += Magnitude(instance, slot, earlier.At(slot) + earlier.moved_watts);
    if (earlier.At(slot) == schedule.load()[slot]) continue;
    before += instance.SlotCost(slot, earlier.At(slot));
    after += instance.SlotCost(slot, schedule.load()[slot]);
  }
  return IsSameChange(predicted, before, after, magnitude);
}

bool CostsDifferBy(const WorkingSchedule& before, const WorkingSchedule& after, double predicted) {
  return IsSameChange(predicted, before.Cost(), after.Cost(), Magnitude(before) + Magnitude(after));
}

bool HasCost(const WorkingSchedule& schedule, double predicted) {
  return IsSameChange(predicted, 0, schedule.Cost(), Magnitude(schedule));
}

}  // namespace gridlevel::offline
