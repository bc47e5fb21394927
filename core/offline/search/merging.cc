#include "core/offline/search/merging.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

namespace gridlevel::offline {
namespace {

constexpr double kEqual = 1e-14;

// `bias` is 1 to give ties to `other`, and −1 to keep them.
void TakeGroups(WorkingSchedule& schedule, const WorkingSchedule& other, double bias) {
  const Instance& instance = schedule.instance();
  // For each slot, how far the differences that begin there reach.
  std::vector<int> reach(instance.slots());
  for (int task = 0; task < instance.size(); ++task) {
    const auto [first, last] = std::minmax(schedule.starts()[task], other.starts()[task]);
    if (first != last) reach[first] = std::max(reach[first], last + instance.tasks[task].duration);
  }
  std::vector<bool> taken(instance.slots());
  for (int slot = 0; slot < instance.slots();) {
    const int begin = slot;
    double gain = 0;
    double magnitude = 0;
    for (int end = slot + 1; slot < end; ++slot) {
      end = std::max(end, reach[slot]);
      if (other.load()[slot] == schedule.load()[slot]) continue;
      const double before = instance.SlotCost(slot, schedule.load()[slot]);
      const double after = instance.SlotCost(slot, other.load()[slot]);
      gain += other.load()[slot] > instance.room[slot] ? -kInfinity : before - after;
      magnitude += std::abs(before) + std::abs(after);
    }
    gain += bias * kEqual * magnitude;
    if (gain > 0 || (gain == 0 && bias > 0)) {
      std::fill(taken.begin() + begin, taken.begin() + slot, true);
    }
  }
  Starts starts = schedule.starts();
  for (int task = 0; task < instance.size(); ++task) {
    if (taken[starts[task]]) starts[task] = other.starts()[task];
  }
  schedule = WorkingSchedule(instance, std::move(starts));
}

// Where a moved task sits at the original start of another of its shape, the two trade places.
bool ExchangeTwins(WorkingSchedule& schedule, const Starts& original, Budget& budget) {
  constexpr int kMaxCandidates = 64;
  const Instance& instance = schedule.instance();
  const auto place = [&](int task, int start) {
    const Task& shape = instance.tasks[task];
    return std::tuple(start, shape.duration, instance.BlocksOf(shape).front().power);
  };
  absl::flat_hash_map<std::tuple<int, int, double>, std::vector<int>> moved_to;
  for (int task = 0; task < instance.size() && budget.Spend(16); ++task) {
    const int start = schedule.starts()[task];
    if (start != original[task]) moved_to[place(task, start)].push_back(task);
  }
  bool changed = false;
  for (int task = 0; task < instance.size() && budget.Spend(16); ++task) {
    const int start = schedule.starts()[task];
    const auto found = moved_to.find(place(task, original[task]));
    if (start == original[task] || found == moved_to.end()) continue;
    std::vector<int>& twins = found->second;
    const int last = static_cast<int>(twins.size()) - 1;
    for (int i = last; i >= 0 && i > last - kMaxCandidates; --i) {
      const int twin = twins[i];
      if (schedule.starts()[twin] != original[task] || !instance.tasks[twin].Allows(start) ||
          !std::ranges::equal(instance.BlocksOf(instance.tasks[task]),
                              instance.BlocksOf(instance.tasks[twin]))) {
        continue;
      }
      schedule.Move(task, original[task]);
      schedule.Move(twin, start);
      twins[i] = twins.back();
      twins.pop_back();
      changed = true;
      break;
    }
  }
  return changed;
}

bool ReturnSingles(WorkingSchedule& schedule, const Starts& original, Budget& budget) {
  bool changed = false;
  for (int task = 0; task < schedule.instance().size(); ++task) {
    const int start = schedule.starts()[task];
    if (start == original[task]) continue;
    if (!budget.Spend(4 * int64_t{schedule.instance().tasks[task].duration})) break;
    schedule.Lift(task);
    const double cost = schedule.CostAt(task, start);
    const bool free = schedule.CostAt(task, original[task]) <= cost + kEqual * std::abs(cost);
    schedule.Place(task, free ? original[task] : start);
    changed = changed || free;
  }
  return changed;
}

}  // namespace

void TakeBetterGroups(WorkingSchedule& schedule, const WorkingSchedule& other) {
  TakeGroups(schedule, other, -1);
}

void UndoNeedlessMoves(WorkingSchedule& schedule, const WorkingSchedule& original, Budget& budget) {
  for (bool changed = true; changed && !budget.Ended();) {
    TakeGroups(schedule, original, 1);
    changed = ReturnSingles(schedule, original.starts(), budget);
    changed = ExchangeTwins(schedule, original.starts(), budget) || changed;
  }
}

}  // namespace gridlevel::offline
