// Recounts what a zone holds in more than one form.

#ifndef GRIDLEVEL_SERVER_ZONE_INVARIANTS_H_
#define GRIDLEVEL_SERVER_ZONE_INVARIANTS_H_

#include "absl/status/status.h"
#include "core/online/scheduler.h"
#include "server/zone/accounts.h"
#include "server/zone/bookings.h"

namespace gridlevel {

// The first way in which the parts disagree, between two of a zone's steps.
absl::Status CheckInvariants(const Bookings& bookings, const Accounts& accounts,
                             const Scheduler& scheduler, const Timebase& timebase, absl::Time now);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_INVARIANTS_H_
