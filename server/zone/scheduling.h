// How a booking stands in the scheduler. The scheduler owns the start of a movable booking, and the
// booking copies it with each event. A firm one is the zone's own, and to the scheduler only load.
// An open best-effort booking is its planner's, firm or not. invariants.h checks that the two
// agree.

#ifndef GRIDLEVEL_SERVER_ZONE_SCHEDULING_H_
#define GRIDLEVEL_SERVER_ZONE_SCHEDULING_H_

#include <variant>

#include "core/online/scheduler.h"
#include "server/zone/booking.h"

namespace gridlevel {

// A start for the ordinary `job`, in place of `old` if that is open. `now` is the first slot that
// has not begun.
std::variant<Slot, Rejection> Place(JobId id, const Booking* old, const Job& job, v1::Moves moves,
                                    Slot now, Scheduler& scheduler);

// Whether the scheduler has the booking as an ordinary job, or as plain load.
bool IsOrdinaryLoad(const Booking& booking);

// Books a firm booking where it is, whether it fits or not. Others make way where they can.
void BookFixed(JobId id, const Booking& booking, const Timebase& timebase, Scheduler& scheduler);

void FreeLoad(JobId id, const Booking& booking, Scheduler& scheduler);

// Hands a loaded booking to a new scheduler, if it still matters in the slot `current`. Reported
// starts must come first: with nothing else booked yet, they push nothing aside.
void Restore(JobId id, const Booking& booking, bool undecided, Slot current,
             const Timebase& timebase, Scheduler& scheduler);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_SCHEDULING_H_
