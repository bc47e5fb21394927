// How good any schedule can be, without searching for one. The methods are in bounds/.

#ifndef GRIDLEVEL_CORE_OFFLINE_LOWER_BOUND_H_
#define GRIDLEVEL_CORE_OFFLINE_LOWER_BOUND_H_

#include <cstdint>
#include <span>

#include "core/model/problem.h"

namespace gridlevel {

// About a tenth of a second.
inline constexpr int64_t kDefaultBoundWork = 100'000'000;

// A value, in the objective's unit, that no feasible schedule beats. `starts` holds a start inside
// its window for each job and may break the capacity; the better it is, the sooner the bound is
// tight. Work is counted as in SolveOptions. Deterministic, and on the calling thread.
double LowerBound(const Problem& problem, std::span<const Slot> starts,
                  int64_t work_limit = kDefaultBoundWork);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_OFFLINE_LOWER_BOUND_H_
