// How a booking's start changes: by a move, by a move that is taken back, or by a meter's report.

#ifndef GRIDLEVEL_SERVER_ZONE_STARTS_H_
#define GRIDLEVEL_SERVER_ZONE_STARTS_H_

#include "server/zone/booking.h"

namespace gridlevel {

// A booking that confirms its moves keeps the start before as its second one.
void MoveTo(Slot start, Booking& booking);

// For a booking that may fall back, and whose start has passed. Its meter may have missed the move,
// and then needs the later start to meet its deadline. Or it has started and only its confirmation
// was lost, so the earlier start keeps its room.
void FallBack(Booking& booking);

// Whether the zone has booked a run from `start` already, so that a report of it is no news.
bool IsRunningFrom(absl::Time start, const Booking& booking, const Timebase& timebase);

// The run is booked from the slot that holds `start`, and holds every slot that it touches.
void RunFrom(absl::Time start, absl::Time now, const Timebase& timebase, Booking& booking);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_STARTS_H_
