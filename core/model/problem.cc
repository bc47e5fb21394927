#include "core/model/problem.h"

#include <algorithm>
#include <cmath>

namespace gridlevel {

SlotRange Horizon(std::span<const Job> jobs) {
  if (jobs.empty()) return {};
  SlotRange horizon{jobs.front().release, jobs.front().deadline};
  for (const Job& job : jobs) {
    horizon.begin = std::min(horizon.begin, job.release);
    horizon.end = std::max(horizon.end, job.deadline);
  }
  return horizon;
}

StepSeries<Watts> ScheduledLoad(std::span<const Job> jobs, std::span<const Slot> starts) {
  const auto for_each_change = [&](auto visit) {
    for (size_t i = 0; i < jobs.size(); ++i) {
      Slot slot = starts[i];
      Watts previous;
      for (const Stage& stage : jobs[i].profile.stages()) {
        visit(slot, stage.power - previous);
        slot += stage.duration;
        previous = stage.power;
      }
      visit(slot, -previous);
    }
  };
  Slot first = kEndOfTime;
  Slot last(-kEndOfTime.value);
  for (size_t i = 0; i < jobs.size(); ++i) {
    first = std::min(first, starts[i]);
    last = std::max(last, starts[i] + jobs[i].duration());
  }

  using Change = StepSeries<Watts>::Step;
  std::vector<Change> changes;
  if ((last - first).value < 2 * std::ssize(jobs)) {
    // Many jobs on few slots need no sort.
    for (Slot slot = first; slot <= last; ++slot) changes.push_back({slot, Watts(0)});
    for_each_change(
        [&](Slot slot, Watts change) { changes[(slot - first).value].value += change; });
  } else {
    changes.reserve(2 * jobs.size());
    for_each_change([&](Slot slot, Watts change) { changes.push_back({slot, change}); });
    std::ranges::sort(changes, {}, &Change::from);
  }
  StepSeries<Watts> load;
  Watts level;
  for (const Change& change : changes) load.Append(change.from, level += change.value);
  return load;
}

Score Evaluate(const Grid& grid, const StepSeries<Watts>& scheduled, SlotRange range) {
  Score score;
  long double cost = 0;
  for (Slot slot = range.begin; slot < range.end;) {
    const Slot next = std::min({range.end, grid.NextChange(slot), scheduled.NextChange(slot)});
    const Watts base = grid.base_load.At(slot);
    const Watts load = scheduled.At(slot);
    cost += static_cast<long double>(grid.cost.SlotCost(base, load, grid.price.At(slot))) *
            (next - slot).value;
    score.peak = slot == range.begin ? base + load : std::max(score.peak, base + load);
    slot = next;
  }
  score.cost = static_cast<double>(cost);
  return score;
}

Score Evaluate(const Problem& problem, std::span<const Slot> starts) {
  return Evaluate(problem.grid, ScheduledLoad(problem.jobs, starts), Horizon(problem.jobs));
}

double ObjectiveValue(Objective objective, const Score& score) {
  return objective == Objective::kCost ? score.cost : static_cast<double>(score.peak.value);
}

bool IsBetter(Objective objective, const Score& a, const Score& b) {
  if (objective == Objective::kPeak && a.peak != b.peak) return a.peak < b.peak;
  return a.cost < b.cost - 1e-13 * std::abs(b.cost);
}

}  // namespace gridlevel
