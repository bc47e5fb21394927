// Lower bounds on the peak, in watts, by Lagrangian relaxation.
//
// For any weights y that sum to 1, the peak is at least the weighted mean load, and so at least
// y·base plus each task's cheapest start under y. Good weights come from subgradient ascent. With
// the room in place of the base load, this shows that nothing fits. A step takes O(slots + starts).

#ifndef GRIDLEVEL_CORE_OFFLINE_BOUNDS_PEAK_BOUND_H_
#define GRIDLEVEL_CORE_OFFLINE_BOUNDS_PEAK_BOUND_H_

#include <vector>

#include "core/offline/budget.h"
#include "core/offline/instance.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// From the base load, the tallest task and the mean load. O(slots + tasks).
double SimplePeakBound(const Instance& instance);

// A peak that no schedule stays below. Stops early if it reaches that of `schedule`. `hint` holds
// weights to try, or none.
double PeakBound(const WorkingSchedule& schedule, const std::vector<double>& hint, Budget& budget);

// True only if no schedule fits.
bool ProveOverload(const WorkingSchedule& schedule, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_BOUNDS_PEAK_BOUND_H_
