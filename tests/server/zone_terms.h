// Short ways to speak to a zone, in hours from the epoch.

#ifndef GRIDLEVEL_TESTS_SERVER_ZONE_TERMS_H_
#define GRIDLEVEL_TESTS_SERVER_ZONE_TERMS_H_

#include <stdexcept>

#include "server/zone/plans.h"
#include "server/zone/zone.h"

namespace gridlevel::testing {

inline absl::Time Hour(double hour) { return absl::UnixEpoch() + absl::Hours(hour); }

inline TimedRequest Request(double release, double deadline, double hours, int64_t watts = 1000) {
  return {Hour(release), Hour(deadline), {{absl::Hours(hours), Watts(watts)}}};
}

inline const Booking& Booked(const Zone::Outcome& outcome) {
  if (const auto* rejection = std::get_if<Rejection>(&outcome))
    throw std::runtime_error(rejection->message);
  return *std::get<const Booking*>(outcome);
}

inline PlanSnapshot MovablePlan(const Zone& zone, v1::Objective asked = v1::OBJECTIVE_UNSPECIFIED) {
  MovablePlanCopy copy;
  while (copy.TakeStep(zone)) {
  }
  return std::move(copy).Finish(asked);
}

inline Reason ReasonOf(const Zone::Outcome& outcome) { return std::get<Rejection>(outcome).reason; }

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_SERVER_ZONE_TERMS_H_
