// Runs an online policy over jobs that do not do as they said.

#ifndef GRIDLEVEL_CORE_ONLINE_SIMULATE_VISITS_H_
#define GRIDLEVEL_CORE_ONLINE_SIMULATE_VISITS_H_

#include <functional>
#include <span>
#include <vector>

#include "core/model/visit.h"
#include "core/online/simulate.h"

namespace gridlevel {

struct Metering;

struct LivedSimulation : Simulation {
  std::vector<Slot> ends;  // When each job stopped. It equals the start of one that never ran.
};

// As Simulate(), with one visit for each job. A window may be too short for its job, which is then
// rejected unless it is best effort. The scheduler hears of each end as it happens. Of what happens
// as one slot begins, the readings come first, and then the ends, in the order of arrival.
// With `metering` it goes through every slot, so its time grows with the horizon.
LivedSimulation SimulateVisits(const Problem& problem, std::span<const Visit> visits,
                               const SchedulerOptions& options,
                               const std::function<void(size_t)>& progress = {},
                               const Metering* metering = nullptr);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_SIMULATE_VISITS_H_
