// Whether a meter may hold more. docs/limits.md explains each limit.

#ifndef GRIDLEVEL_SERVER_ZONE_QUOTAS_H_
#define GRIDLEVEL_SERVER_ZONE_QUOTAS_H_

#include <optional>
#include <string_view>

#include "core/model/rejection.h"
#include "server/zone/bookings.h"
#include "server/zone/limits.h"

namespace gridlevel {

struct Holder {
  Holding meter;
  std::string_view concentrator;  // The prefix of the one that speaks for the meter, if any.
};

// Only what grows is judged, so a meter over a limit that was lowered can still ask for less.
std::optional<Rejection> CheckQuotas(const Holder& holder, const Holding& growth,
                                     const Bookings& bookings, const Limits& limits);

// A zone moves all that fall due together in one step, while its other meters wait. So past a limit
// on that work, a meter's further bookings get their final starts at once, at its own expense.
bool MayStayMovable(const Holder& holder, const Holding& growth, const Limits& limits);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_QUOTAS_H_
