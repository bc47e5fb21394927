#include "core/offline/search/neighbourhoods.h"

#include <algorithm>
#include <vector>

#include "core/offline/exact/dynamic_program.h"

namespace gridlevel::offline {
namespace {

constexpr int kMaxShift = 16;
constexpr double kWorkPerNeighbourhood = 100'000;

// Re-places `chosen`, each within kMaxShift of its start. False if E+ gave up.
bool SolveNeighbourhood(WorkingSchedule& schedule, std::vector<int>& chosen, Budget& budget) {
  const Instance& whole = schedule.instance();
  const auto earliest = [&](int index) {
    return std::max(whole.tasks[index].release, schedule.starts()[index] - kMaxShift);
  };
  std::ranges::stable_sort(chosen, {}, earliest);
  const int begin = earliest(chosen.front());
  int end = begin;
  Instance free{.alpha = whole.alpha, .flatness_weight = whole.flatness_weight};
  Starts starts;
  for (const int index : chosen) {
    Task task = whole.tasks[index];
    const std::span<const Block> blocks = whole.BlocksOf(task);
    task.release = earliest(index) - begin;
    task.latest = std::min(task.latest, schedule.starts()[index] + kMaxShift) - begin;
    task.first_block = static_cast<int>(free.blocks.size());
    free.tasks.push_back(task);
    free.blocks.insert(free.blocks.end(), blocks.begin(), blocks.end());
    starts.push_back(schedule.starts()[index] - begin);
    end = std::max(end, begin + task.deadline());
    schedule.Lift(index);
  }
  for (int slot = begin; slot < end; ++slot) {
    free.base.push_back(whole.base[slot] + schedule.load()[slot]);
    free.price.push_back(whole.price[slot]);
    free.room.push_back(whole.room[slot] - schedule.load()[slot]);
  }
  free.Prepare();

  const WorkingSchedule before(free, starts);
  Budget attempt(budget, 1, kWorkPerNeighbourhood);
  attempt.Spend(static_cast<int64_t>(free.sweep_work));
  const ExactResult result =
      SolveExactly(free, {.ceiling = before.Cost() - 10 * before.Tolerance()}, attempt);
  if (result.outcome == ExactResult::kOptimal) starts = result.starts;
  for (size_t i = 0; i < chosen.size(); ++i) schedule.Place(chosen[i], begin + starts[i]);
  return result.outcome != ExactResult::kGaveUp;
}

}  // namespace

void SolveNeighbourhoods(WorkingSchedule& schedule, Random& random, Budget& budget) {
  const TasksBySlot by_slot(schedule.instance());
  int size = 4;
  std::vector<int> chosen;
  while (!budget.Ended()) {
    chosen = {random.Below(schedule.instance().size())};
    const int slot = schedule.starts()[chosen.front()];
    for (int tries = 4 * size; tries > 0 && std::ssize(chosen) < size; --tries) {
      const int task = by_slot.first(slot) + random.Below(by_slot.count(slot));
      const int from = schedule.starts()[task];
      const bool near = from - kMaxShift <= slot &&
                        slot < from + schedule.instance().tasks[task].duration + kMaxShift;
      if (near && std::ranges::find(chosen, task) == chosen.end()) chosen.push_back(task);
    }
    size = std::clamp(size + (SolveNeighbourhood(schedule, chosen, budget) ? 1 : -2), 2, 16);
  }
}

}  // namespace gridlevel::offline
