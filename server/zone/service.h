// What requests asked for and got. gridlevel.v1.Service explains each sum.

#ifndef GRIDLEVEL_SERVER_ZONE_SERVICE_H_
#define GRIDLEVEL_SERVER_ZONE_SERVICE_H_

#include <cstdint>

#include "server/zone/booking.h"

namespace gridlevel {

struct Service {
  friend bool operator==(const Service&, const Service&) = default;

  void Add(const Service& other, int sign);

  // The API's message and the stored one have the same fields.
  void CopyTo(auto& message) const {
    message.set_asked_watt_hours(asked_watt_hours);
    message.set_delivered_watt_hours(delivered_watt_hours);
    message.set_full_requests(full);
    message.set_cut_short_requests(cut_short);
    message.set_empty_requests(empty);
    message.set_wait_seconds(wait_seconds);
  }

  double asked_watt_hours = 0;
  double delivered_watt_hours = 0;
  int64_t full = 0;
  int64_t cut_short = 0;
  int64_t empty = 0;
  double wait_seconds = 0;
};

// The booking must be done.
Service ServiceOf(const Booking& booking, const Timebase& timebase);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_SERVICE_H_
