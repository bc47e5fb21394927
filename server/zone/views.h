// A zone as the API shows it. These only read.

#ifndef GRIDLEVEL_SERVER_ZONE_VIEWS_H_
#define GRIDLEVEL_SERVER_ZONE_VIEWS_H_

#include <optional>
#include <span>
#include <string>

#include "gridlevel/v1/meter.pb.h"
#include "gridlevel/v1/operator.pb.h"
#include "server/zone/zone.h"

namespace gridlevel {

// All but the hindsight ratio.
void Describe(const Zone& zone, v1::Zone* out);

absl::Status ListBookings(const Zone& zone, const v1::ListBookingsRequest& request,
                          v1::ListBookingsResponse* out);
absl::Status GetBookings(const Zone& zone, const v1::GetBookingsRequest& request,
                         v1::GetBookingsResponse* out);
absl::Status GetLoad(const Zone& zone, const v1::GetLoadRequest& request, v1::GetLoadResponse* out);

// The next events after `after_sequence`; with none given, only the latest sequence.
absl::Status ReadEvents(const Zone& zone, std::optional<uint64_t> after_sequence,
                        v1::WatchEventsResponse* out);

absl::StatusOr<int> PageSize(int requested);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_VIEWS_H_
