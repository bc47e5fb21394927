// Tells a simulation's scheduler a measured load as a controller would learn it: each slot once it
// has ended.

#ifndef GRIDLEVEL_CORE_ONLINE_METERED_MEASURED_FEED_H_
#define GRIDLEVEL_CORE_ONLINE_METERED_MEASURED_FEED_H_

#include "core/model/reading.h"
#include "core/online/metered/metered_place.h"
#include "core/online/scheduler.h"

namespace gridlevel {

// The zone's other load, of which a policy is told only what the grid states.
struct Metering {
  MeasuredLoad load;
  MeteringOptions options;
};

class MeasuredFeed {
 public:
  // The scheduler has the grid as stated, and must be at the first slot. It and `metering` must
  // outlive this.
  MeasuredFeed(const Metering& metering, const Timebase& timebase, Scheduler& scheduler);

  // For each slot in turn. `follow` is called after each change of the scheduler's grid.
  void BeginSlot(Slot slot, absl::FunctionRef<void()> follow);
  void BeforeClosing(Slot slot, absl::FunctionRef<void()> follow);

 private:
  void Renew(absl::Time now, absl::FunctionRef<void()> follow);

  const Metering& metering_;
  const Timebase timebase_;
  Scheduler& scheduler_;
  const Grid stated_;
  detail::MeteredPlace place_;
  Slot told_before_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_METERED_MEASURED_FEED_H_
