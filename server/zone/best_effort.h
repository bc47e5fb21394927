// Between a best-effort booking, which is in clock time, and its job with the planner, in slots.

#ifndef GRIDLEVEL_SERVER_ZONE_BEST_EFFORT_H_
#define GRIDLEVEL_SERVER_ZONE_BEST_EFFORT_H_

#include "core/online/best_effort/guest.h"
#include "server/zone/booking.h"

namespace gridlevel {

// The planner drops a job by itself in the slot where its booking is due to finish.
bool IsWithPlanner(const Booking& booking, Slot current);

detail::BestEffortRequest RequestOf(const Booking& booking, const Timebase& timebase);
detail::BestEffortRun RunOf(const Booking& booking);

// For a booking that has just been given its request and job.
void BeginWaiting(absl::Time now, const Timebase& timebase, Booking& booking);

void SetRun(const detail::BestEffortRun& run, absl::Time now, const Timebase& timebase,
            Booking& booking);
// The event for that. Call it first.
v1::EventType EventFor(const detail::BestEffortRun& run, const Booking& booking, absl::Time now,
                       const Timebase& timebase);

// The run of a load that really began at `start`. It keeps the end of a firm run. Without one, the
// meter knows no end, so it is taken to run for all that it asked and its deadline allows.
detail::BestEffortRun ReportedRun(absl::Time start, const Booking& booking,
                                  const Timebase& timebase);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_BEST_EFFORT_H_
