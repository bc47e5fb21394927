// Combines two schedules for one instance.

#ifndef GRIDLEVEL_CORE_OFFLINE_SEARCH_MERGING_H_
#define GRIDLEVEL_CORE_OFFLINE_SEARCH_MERGING_H_

#include "core/offline/budget.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// The tasks on which the schedules differ fall into groups that share no slot. Takes from `other`
// each group in which it fits and costs less, so the result is at least as good as either schedule
// (a partition crossover). `schedule` must fit. O(slots + tasks).
void TakeBetterGroups(WorkingSchedule& schedule, const WorkingSchedule& other);

// Returns tasks to their starts in `original` wherever that fits and costs nothing: in groups, by
// exchanging tasks of one shape, and one by one. `schedule` must fit.
void UndoNeedlessMoves(WorkingSchedule& schedule, const WorkingSchedule& original, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SEARCH_MERGING_H_
