// A booking's run in clock time. An ordinary run fills whole slots. A best-effort one, and one
// whose end is reported, may begin and end inside a slot, and counts there with its mean power.

#ifndef GRIDLEVEL_SERVER_ZONE_RUNS_H_
#define GRIDLEVEL_SERVER_ZONE_RUNS_H_

#include <cstdint>

#include "core/model/ending.h"
#include "server/zone/booking.h"

namespace gridlevel {

// In whole seconds, rounded down.
uint64_t SecondsIntoSlot(absl::Time time, const Timebase& timebase);
inline absl::Duration IntoSlot(absl::Time time, const Timebase& timebase) {
  return absl::Seconds(SecondsIntoSlot(time, timebase));
}

// Whether its meter switches on at its start, or has done so.
inline bool HasStart(const Booking& booking) { return booking.has_run() && !booking.is_waiting(); }

absl::Time ReleaseTime(const Booking& booking, const Timebase& timebase);
// For a booking that is done and never ran, this is when its wait ended.
absl::Time StartTime(const Booking& booking, const Timebase& timebase);
absl::Time EndTime(const Booking& booking, const Timebase& timebase);

// As much of what was asked for as lies between those two.
TimedStages StagesOfRun(const Booking& booking, const Timebase& timebase);

// What the run draws in each slot from the booking's start on.
PowerProfile DrawnLoad(const Booking& booking, const Timebase& timebase);

// The same load from the job's release on, as without control. So the two have the same energy.
Job UncontrolledJob(const Booking& booking, const Timebase& timebase);

// For a booking that never ran, and waited until `until`.
void DropRun(absl::Time until, const Timebase& timebase, Booking& booking);

// Leaves only what ran before `end`, and makes the booking done.
void EndAt(absl::Time end, Ending ending, const Timebase& timebase, Booking& booking);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_RUNS_H_
