// Offline problems cut out of a zone, to be solved beside it, and the way back in for a plan.

#ifndef GRIDLEVEL_SERVER_ZONE_PLANS_H_
#define GRIDLEVEL_SERVER_ZONE_PLANS_H_

#include <string>
#include <vector>

#include "core/model/problem.h"
#include "server/zone/zone.h"

namespace gridlevel {

// Some of a zone's bookings, with all its other load as base load.
struct PlanSnapshot {
  struct Source {
    JobId id;
    uint64_t first_sequence;
    std::string meter_id;
    std::string request_id;
  };

  Problem problem;
  Schedule starts;
  std::vector<Source> sources;
  Timebase timebase;
};

// The bookings whose start may move now.
PlanSnapshot MovablePlan(const Zone& zone);

// What ran of the bookings whose deadline or departure fell in the last 24 hours, without the
// zone's capacity.
PlanSnapshot LastDay(const Zone& zone);

// Moves the snapshot's bookings to `starts`, leaving out those that have changed or become firm
// since. Does nothing, and says why, unless the outcome is feasible and better than the zone's
// plan.
absl::Status ApplyIfBetter(const PlanSnapshot& snapshot, const Schedule& starts, Zone& zone);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_PLANS_H_
