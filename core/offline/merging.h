// Combines two plans for one instance.

#ifndef GRIDLEVEL_CORE_OFFLINE_MERGING_H_
#define GRIDLEVEL_CORE_OFFLINE_MERGING_H_

#include "core/offline/budget.h"
#include "core/offline/instance.h"

namespace gridlevel::offline {

// The tasks on which the plans differ fall into groups that share no slot. Takes from `other` each
// group in which it fits and costs less, so the result is at least as good as either plan (a
// partition crossover). `plan` must fit. O(slots + tasks).
void TakeBetterGroups(Plan& plan, const Plan& other);

// Returns tasks to their starts in `original` wherever that fits and costs nothing: in groups, by
// exchanging tasks of one shape, and one by one. `plan` must fit.
void UndoNeedlessMoves(Plan& plan, const Plan& original, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_MERGING_H_
