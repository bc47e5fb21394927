// Recounts what a zone holds in more than one form.

#ifndef GRIDLEVEL_SERVER_ZONE_INVARIANTS_H_
#define GRIDLEVEL_SERVER_ZONE_INVARIANTS_H_

#include "absl/status/status.h"
#include "core/online/scheduler.h"
#include "server/zone/accounts.h"
#include "server/zone/bookings.h"

namespace gridlevel {

// The first way in which the parts disagree, between two of a zone's steps. Bookings
// `may_be_late` to run or finish while the zone catches up with its time.
absl::Status CheckInvariants(const Bookings& bookings, const Accounts& accounts,
                             const Scheduler& scheduler, const Timebase& timebase, absl::Time now,
                             bool may_be_late = false);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_INVARIANTS_H_
