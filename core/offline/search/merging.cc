#include "core/offline/search/merging.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/model/invariant.h"
#include "core/offline/fit.h"
#include "core/offline/recount.h"

namespace gridlevel::offline {
namespace {

// Relative. A tenth of kEqualCosts, since the changes that count as free add up.
constexpr double kFreeChange = 1e-14;
// Units of work.
constexpr int kLookUpWork = 16;
constexpr int64_t kReturnWorkPerSlot = 4;  // Lifting, two costs, and placing.

enum class Ties { kKeep, kTake };

// By slot, on the zone or on any lane.
std::vector<bool> OverloadedSlots(const WorkingSchedule& schedule) {
  const Instance& instance = schedule.instance();
  std::vector<bool> overloaded(instance.slots());
  const auto mark = [&](int begin, int end, int shift) {
    for (int slot = begin; slot < end; ++slot) {
      if (!LoadFits(instance, slot + shift, schedule.load()[slot + shift])) overloaded[slot] = true;
    }
  };
  if (instance.limited) mark(0, instance.slots(), 0);
  for (const Lane& lane : instance.lanes) mark(lane.begin, lane.end, lane.shift);
  return overloaded;
}

bool AreAlike(const Instance& instance, const Task& a, const Task& b) {
  return std::ranges::equal(instance.BlocksOf(a), instance.BlocksOf(b)) &&
         std::ranges::equal(instance.DrawsOf(a), instance.DrawsOf(b));
}

void TakeGroups(WorkingSchedule& schedule, const WorkingSchedule& other, Ties ties) {
  const Instance& instance = schedule.instance();
  // For each slot, how far the differences that begin there reach.
  std::vector<int> reach(instance.slots());
  for (int task = 0; task < instance.size(); ++task) {
    const auto [first, last] = std::minmax(schedule.starts()[task], other.starts()[task]);
    if (first != last) reach[first] = std::max(reach[first], last + instance.tasks[task].duration);
  }
  const std::vector<bool> overloaded = OverloadedSlots(other);
  std::vector<bool> taken(instance.slots());
  double total_gain = 0;
  for (int slot = 0; slot < instance.slots();) {
    const int begin = slot;
    bool fits = true;
    double gain = 0;
    double magnitude = 0;
    for (int end = slot + 1; slot < end; ++slot) {
      end = std::max(end, reach[slot]);
      if (overloaded[slot]) fits = false;
      if (other.load()[slot] == schedule.load()[slot]) continue;
      const double before = instance.SlotCost(slot, schedule.load()[slot]);
      const double after = instance.SlotCost(slot, other.load()[slot]);

      gain += before - after;
      magnitude += std::abs(before) + std::abs(after);
    }
    const double rounding = kFreeChange * magnitude;
    const bool take = ties == Ties::kTake ? gain >= -rounding : gain > rounding;
    if (fits && take) {
      std::fill(taken.begin() + begin, taken.begin() + slot, true);
      total_gain += gain;
    }
  }
  Starts starts = schedule.starts();
  for (int task = 0; task < instance.size(); ++task) {
    if (taken[starts[task]]) starts[task] = other.starts()[task];
  }
  WorkingSchedule merged(instance, std::move(starts));
  GRIDLEVEL_INVARIANT(CostsDifferBy(schedule, merged, -total_gain));
  schedule = std::move(merged);
}

// Where a moved task sits at the original start of another of its shape, the two trade places.
bool ExchangeSameShapes(WorkingSchedule& schedule, const Starts& original, Budget& budget) {
  // Keeps a crowd at one start from taking quadratic time.
  constexpr int kMaxCandidates = 64;
  const Instance& instance = schedule.instance();
  const auto place = [&](int task, int start) {
    const Task& shape = instance.tasks[task];
    return std::tuple(start, shape.duration, instance.BlocksOf(shape).front().power);
  };
  absl::flat_hash_map<std::tuple<int, int, double>, std::vector<int>> moved_to;
  for (int task = 0; task < instance.size() && budget.Spend(kLookUpWork); ++task) {
    const int start = schedule.starts()[task];
    if (start != original[task]) moved_to[place(task, start)].push_back(task);
  }
  bool changed = false;
  for (int task = 0; task < instance.size() && budget.Spend(kLookUpWork); ++task) {
    const int start = schedule.starts()[task];
    const auto found = moved_to.find(place(task, original[task]));
    if (start == original[task] || found == moved_to.end()) continue;
    std::vector<int>& candidates = found->second;
    const int last = static_cast<int>(candidates.size()) - 1;
    for (int i = last; i >= 0 && i > last - kMaxCandidates; --i) {
      const int partner = candidates[i];
      if (schedule.starts()[partner] != original[task] || !instance.tasks[partner].Allows(start) ||
          !AreAlike(instance, instance.tasks[task], instance.tasks[partner])) {
        continue;
      }
      schedule.Move(task, original[task]);
      schedule.Move(partner, start);
      GRIDLEVEL_INVARIANT(
          MovesChangedCostBy(schedule, {{task, start}, {partner, original[task]}}, 0));
      candidates[i] = candidates.back();
      candidates.pop_back();
      changed = true;
      break;
    }
  }
  return changed;
}

bool ReturnOneByOne(WorkingSchedule& schedule, const Starts& original, Budget& budget) {
  bool changed = false;
  for (int task = 0; task < schedule.instance().size(); ++task) {
    const int start = schedule.starts()[task];
    if (start == original[task]) continue;
    if (!budget.Spend(kReturnWorkPerSlot * schedule.instance().tasks[task].duration)) break;
    schedule.Lift(task);
    const double cost = schedule.CostAt(task, start);
    const double original_cost = schedule.CostAt(task, original[task]);
    if (original_cost <= cost + kFreeChange * std::abs(cost)) {
      schedule.Place(task, original[task]);
      GRIDLEVEL_INVARIANT(MovesChangedCostBy(schedule, {{task, start}}, original_cost - cost));
      changed = true;
    } else {
      schedule.Place(task, start);
    }
  }
  return changed;
}

}  // namespace

void TakeBetterGroups(WorkingSchedule& schedule, const WorkingSchedule& other) {
  TakeGroups(schedule, other, Ties::kKeep);
}

void UndoNeedlessMoves(WorkingSchedule& schedule, const WorkingSchedule& original, Budget& budget) {
  for (bool changed = true; changed && !budget.Ended();) {
    TakeGroups(schedule, original, Ties::kTake);
    changed = ReturnOneByOne(schedule, original.starts(), budget);
    changed = ExchangeSameShapes(schedule, original.starts(), budget) || changed;
    GRIDLEVEL_INVARIANT(LoadIsSumOfTasks(schedule));
  }
}

}  // namespace gridlevel::offline
