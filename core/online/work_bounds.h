// Bounds on the work for one job, in the units of Scheduler::work().

#ifndef GRIDLEVEL_CORE_ONLINE_WORK_BOUNDS_H_
#define GRIDLEVEL_CORE_ONLINE_WORK_BOUNDS_H_

#include <algorithm>
#include <cstdint>

#include "core/model/job.h"

namespace gridlevel {

inline constexpr int64_t kWorkPerPower = 8;  // Two calls of pow().
// To try one stage in one slot of a window, at any α and however the load varies.
inline constexpr int64_t kMostWorkPerStageSlot = 4 + kWorkPerPower;
// Up to this much work, a query always tries every start: 64 stages in 1,440 busy slots.
inline constexpr int64_t kSmallQuery = 100'000;

// The most that it takes to move the job in a step with many such moves, and to report that.
inline int64_t MostWorkToMove(const Job& job) {
  constexpr int64_t kWorkPerStageReported = 400;  // As moved, and as firm.
  const int64_t stages = std::ssize(job.profile.stages());
  const int64_t every_start = kMostWorkPerStageSlot * stages * job.window().value;
  // Even the smallest sample rates the first start and the last.
  const int64_t sample = kSmallQuery + 2 * kMostWorkPerStageSlot * job.duration().value;
  return std::min(every_start, sample) + kWorkPerStageReported * stages;
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_WORK_BOUNDS_H_
