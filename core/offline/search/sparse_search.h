// Descent for jobs that keep too many slots busy for arrays, on the steps of stepped_load.h.

#ifndef GRIDLEVEL_CORE_OFFLINE_SEARCH_SPARSE_SEARCH_H_
#define GRIDLEVEL_CORE_OFFLINE_SEARCH_SPARSE_SEARCH_H_

#include <span>

#include "core/model/problem.h"
#include "core/offline/budget.h"

namespace gridlevel::offline {

// Under the zone's capacity, and under those of its circuits.
bool Fits(const Grid& grid, const StepSeries<Watts>& scheduled);
bool CircuitsHold(const Grid& grid, std::span<const Job> jobs, std::span<const Slot> starts);

// Moves the jobs with the indices `members`, one at a time, to the start with the least overload
// and then the least cost. For the peak objective it ignores prices. Returns whether they fit.
bool DescendSparsely(std::span<const Job> jobs, std::span<const int> members, const Grid& grid,
                     Schedule& starts, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SEARCH_SPARSE_SEARCH_H_
