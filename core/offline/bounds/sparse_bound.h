// A weak lower bound that needs no arrays over slots.

#ifndef GRIDLEVEL_CORE_OFFLINE_BOUNDS_SPARSE_BOUND_H_
#define GRIDLEVEL_CORE_OFFLINE_BOUNDS_SPARSE_BOUND_H_

#include <span>

#include "core/model/problem.h"
#include "core/offline/budget.h"

namespace gridlevel::offline {

// A bound on the cost that these jobs add to the grid, or on the peak in watts: from each job
// alone, and from their energy spread evenly.
double SparseBound(std::span<const Job> jobs, std::span<const int> members, const Grid& grid,
                   Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_BOUNDS_SPARSE_BOUND_H_
