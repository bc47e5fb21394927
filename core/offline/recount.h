// Plain recounts, against which GRIDLEVEL_INVARIANT holds what the solver computes step by step.

#ifndef GRIDLEVEL_CORE_OFFLINE_RECOUNT_H_
#define GRIDLEVEL_CORE_OFFLINE_RECOUNT_H_

#include <vector>

#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// A move that has been made: the task is at its new start.
struct PastMove {
  int task;
  int from;
};

// The load before some moves, over the windows of their tasks. No other slot can have changed.
struct EarlierLoad {
  EarlierLoad(const WorkingSchedule& schedule, const std::vector<PastMove>& moves);

  int end() const { return begin + static_cast<int>(load.size()); }
  double At(int slot) const { return load[slot - begin]; }

  int begin;
  std::vector<double> load;
  double moved_watts = 0;  // The most that the moved tasks can add to one slot.
};

bool LoadIsSumOfTasks(const WorkingSchedule& schedule);

// Whether the moves changed the cost by `predicted`. A move out of an overload has no finite
// prediction, and passes.
bool MovesChangedCostBy(const WorkingSchedule& schedule, const std::vector<PastMove>& moves,
                        double predicted);

// Whether `after` costs `predicted` more than `before`, over all slots.
bool CostsDifferBy(const WorkingSchedule& before, const WorkingSchedule& after, double predicted);

bool HasCost(const WorkingSchedule& schedule, double predicted);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_RECOUNT_H_
