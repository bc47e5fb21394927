// Runs an online policy over a whole set of jobs.

#ifndef GRIDLEVEL_CORE_ONLINE_SIMULATE_H_
#define GRIDLEVEL_CORE_ONLINE_SIMULATE_H_

#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "core/model/problem.h"
#include "core/online/scheduler.h"

namespace gridlevel {

struct Simulation {
  Schedule starts;                                     // Meaningless for rejected jobs.
  std::vector<std::pair<size_t, Rejection>> rejected;  // By job index, ascending.
  int64_t moves = 0;                                   // Changes of a start after acceptance.
  int64_t handed_to_g = 0;
  int64_t guard_refusals = 0;
};

// Each job arrives at its release; jobs released together arrive in the order given. `progress`, if
// set, is told now and then how many have arrived.
Simulation Simulate(const Problem& problem, const SchedulerOptions& options,
                    const std::function<void(size_t)>& progress = {});

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_SIMULATE_H_
