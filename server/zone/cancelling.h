// An operator's calls that cancel bookings. They go in small steps, so that meters can be served
// in between.

#ifndef GRIDLEVEL_SERVER_ZONE_CANCELLING_H_
#define GRIDLEVEL_SERVER_ZONE_CANCELLING_H_

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "gridlevel/v1/operator.pb.h"
#include "server/zone/zone.h"

namespace gridlevel {

// Revokes the open bookings of one meter, or of the whole zone, in the order of their ids.
class Revocation {
 public:
  Revocation() = default;
  explicit Revocation(const std::string& meter_id) : only_meter_(meter_id), last_meter_(meter_id) {}

  // Revokes the next few.
  void Step(Zone& zone);
  bool done() const { return done_; }
  int64_t revoked() const { return revoked_; }

 private:
  std::optional<std::string> only_meter_;
  // The ids of the last booking that was looked at.
  std::string last_meter_;
  std::string last_request_;
  bool done_ = false;
  int64_t revoked_ = 0;
};

// One call of CancelBookings. The messages must outlive it.
class CancelBookingsCall {
 public:
  CancelBookingsCall(const v1::CancelBookingsRequest& request, v1::CancelBookingsResponse& response)
      : request_(request), response_(response), all_(request.meter_id()) {}

  absl::Status Step(Zone& zone);
  bool has_more() const { return has_more_; }

 private:
  absl::Status CancelOne(Zone& zone);

  const v1::CancelBookingsRequest& request_;
  v1::CancelBookingsResponse& response_;
  Revocation all_;
  bool has_more_ = false;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_CANCELLING_H_
