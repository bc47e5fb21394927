// An operator's calls that cancel bookings.

#ifndef GRIDLEVEL_SERVER_ZONE_CANCELLING_H_
#define GRIDLEVEL_SERVER_ZONE_CANCELLING_H_

#include "absl/status/status.h"
#include "gridlevel/v1/operator.pb.h"
#include "server/zone/zone.h"

namespace gridlevel {

absl::Status CancelBookings(Zone& zone, const v1::CancelBookingsRequest& request,
                            v1::CancelBookingsResponse* response);

// Before a zone is removed, so that its meters hear of it.
void CancelAllBookings(Zone& zone);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_CANCELLING_H_
