// What a meter that reconnects has missed.

#ifndef GRIDLEVEL_SERVER_ZONE_CATCH_UP_H_
#define GRIDLEVEL_SERVER_ZONE_CATCH_UP_H_

#include "gridlevel/v1/meter.pb.h"
#include "server/zone/zone.h"

namespace gridlevel {

// Fills one update from `add` for each missed event, or else for each booking of a snapshot, and
// returns whether it was a snapshot. The work depends on these meters alone, not on the zone's
// size.
bool CatchUp(const Zone& zone, const v1::Resumption& resumption,
             absl::FunctionRef<v1::Update*()> add);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_CATCH_UP_H_
