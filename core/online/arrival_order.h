// The order in which a set of jobs reaches a scheduler.

#ifndef GRIDLEVEL_CORE_ONLINE_ARRIVAL_ORDER_H_
#define GRIDLEVEL_CORE_ONLINE_ARRIVAL_ORDER_H_

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "core/online/scheduler.h"

namespace gridlevel {

// The jobs' indices by release, and among equals as given.
inline std::vector<JobId> ArrivalOrder(std::span<const Job> jobs) {
  std::vector<JobId> order(jobs.size());
  std::iota(order.begin(), order.end(), 0);
  if (!std::ranges::is_sorted(jobs, {}, &Job::release)) {
    std::ranges::stable_sort(order, {}, [&](JobId index) { return jobs[index].release; });
  }
  return order;
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ARRIVAL_ORDER_H_
