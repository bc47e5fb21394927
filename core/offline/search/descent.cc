#include "core/offline/search/descent.h"

#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "core/model/invariant.h"
#include "core/offline/recount.h"
#include "core/offline/start_scanner.h"
#include "core/offline/tolerances.h"

namespace gridlevel::offline {

void PlaceGreedily(WorkingSchedule& schedule, Budget& budget) {
  const Instance& instance = schedule.instance();
  Starts starts = schedule.starts();
  std::vector<double> load(instance.cells());
  StartScanner scanner;
  for (int index = 0; index < instance.size(); ++index) {
    const Task& task = instance.tasks[index];
    if (!budget.Spend(Instance::ScanWork(task))) break;
    std::span<double> costs = scanner.FittingCosts(instance, task, load.data());
    int best = IndexOfLeast(costs);
    if (costs[best] == kInfinity) best = IndexOfLeast(scanner.Costs(instance, task, load.data()));
    starts[index] = task.release + best;
    detail::AddLoad(instance, task, starts[index], 1, load);
  }
  schedule = WorkingSchedule(instance, std::move(starts));
}

void Descend(WorkingSchedule& schedule, Budget& budget) {
  const Instance& instance = schedule.instance();
  StartScanner scanner;
  for (int index = 0, settled = 0; settled < instance.size(); ++settled) {
    const Task& task = instance.tasks[index];
    if (!budget.Spend(Instance::ScanWork(task))) break;
    schedule.Lift(index);
    const std::span<double> costs = scanner.FittingCosts(instance, task, schedule.load().data());
    const int best = IndexOfLeast(costs);
    const int from = schedule.starts()[index];
    const double now = costs[from - task.release];
    if (costs[best] + kLeastDescentGain * std::abs(costs[best]) < now) {
      schedule.Place(index, task.release + best);
      GRIDLEVEL_INVARIANT(MovesChangedCostBy(schedule, {{index, from}}, costs[best] - now));
      settled = 0;
    } else {
      schedule.Place(index, from);
    }
    if (++index == instance.size()) index = 0;
  }
  GRIDLEVEL_INVARIANT(LoadIsSumOfTasks(schedule));
}

}  // namespace gridlevel::offline
