// What a meter's command must satisfy before a zone acts on it.

#ifndef GRIDLEVEL_SERVER_ZONE_VALIDATION_H_
#define GRIDLEVEL_SERVER_ZONE_VALIDATION_H_

#include <optional>
#include <string_view>
#include <variant>

#include "core/model/ending.h"
#include "core/model/timed_request.h"
#include "server/zone/booking.h"
#include "server/zone/limits.h"

namespace gridlevel {

// For the ids of meters and requests, and the names of zones. `field` names it in the message.
std::optional<Rejection> CheckId(const char* field, std::string_view id);

inline Rejection UnknownRequest() {
  return {Reason::kUnknownRequest, "the zone has no request with these ids"};
}

// The job that serves `request` if it arrives at `now`. Its release is not in the past, except
// that a best-effort window takes in the slots that it covers in part.
std::variant<Job, Rejection> JobOnArrival(const TimedRequest& request, absl::Time now,
                                          const Timebase& timebase, const Limits& limits);

std::optional<Rejection> CheckReportedStart(absl::Time start, absl::Time now);
std::optional<Rejection> CheckReportedEnd(const Booking& booking, Ending ending, absl::Time end,
                                          absl::Time now, const Timebase& timebase);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_VALIDATION_H_
