// For jobs that keep millions of slots busy, too many for arrays: descent on a load held as steps.
//
// A job's cost is linear in its start until the edge of one of its stages meets a step, so only
// those starts are tried. A pass takes O(k log k) for a job with k steps in its window.

#ifndef GRIDLEVEL_CORE_OFFLINE_SEARCH_SPARSE_SEARCH_H_
#define GRIDLEVEL_CORE_OFFLINE_SEARCH_SPARSE_SEARCH_H_

#include <span>

#include "core/model/problem.h"
#include "core/offline/budget.h"

namespace gridlevel::offline {

bool Fits(const Grid& grid, const StepSeries<Watts>& scheduled);

// Moves the jobs with the indices `members`, one at a time, to the start with the least overload
// and then the least cost. For the peak objective it ignores prices. Returns whether they fit.
bool DescendSparsely(std::span<const Job> jobs, std::span<const int> members, const Grid& grid,
                     Schedule& starts, Budget& budget);

// A bound on the cost that these jobs add to the grid, or on the peak: from each job alone, and
// from their energy spread evenly.
double SparseBound(std::span<const Job> jobs, std::span<const int> members, const Grid& grid,
                   Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SEARCH_SPARSE_SEARCH_H_
