// What a run's record comes to. The bridge knows more than the booking says: when the load really
// began, what the device has cancelled or ended, and what time it is while the zone is away.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_RUN_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_RUN_H_

#include "client/bridges/mqtt/outbox.h"
#include "client/bridges/mqtt/record.pb.h"

namespace gridlevel::mqtt {

// Later than this, a run would lie too far outside the room that was kept for it, and a program
// that was to be held is under way.
inline constexpr absl::Duration kLatestSwitch = absl::Minutes(5);

bool IsOpen(const v1::Booking& booking);
// Cancelled or ended by someone, as opposed to done because its time has passed.
bool IsClosedByZone(const v1::Booking& booking);

// Cancelled, ended or failed.
bool IsCalledOff(const Run& run);
// The zone has yet to hear of the device's cancellation or end.
bool OwesStop(const Run& run);
// It has a start to keep, which may have passed.
bool AwaitsStart(const Run& run);
bool IsOpen(const Run& run, absl::Time now);
absl::Time EndOf(const Run& run);
absl::Time DeadlineOf(const Run& run);

BookingView ViewOf(const Run& run, absl::Time now);

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_RUN_H_
