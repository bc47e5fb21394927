// Offline problems cut out of a zone, to be solved beside it, and the way back in for a plan.

#ifndef GRIDLEVEL_SERVER_ZONE_PLANS_H_
#define GRIDLEVEL_SERVER_ZONE_PLANS_H_

#include <optional>
#include <string>
#include <vector>

#include "core/model/circuit_loads.h"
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
  std::optional<Watts> paid_peak;  // If the problem is to lower the cost under it.
};

// Copies the bookings whose start may move, in steps so short that meters are not held up. The zone
// may change in between: the snapshot is of the last step, without the requests that came
// meanwhile.
class MovablePlanCopy {
 public:
  // Returns whether there is another.
  bool TakeStep(const Zone& zone);
  // The rest of the work, which needs no zone. If an objective is asked for, no peak counts as
  // paid.
  PlanSnapshot Finish(v1::Objective asked = v1::OBJECTIVE_UNSPECIFIED) &&;

 private:
  void CatchUp(const Zone& zone);

  PlanSnapshot snapshot_;
  std::optional<size_t> rows_;  // Of the zone's table, at the first step.
  JobId next_row_ = 0;
  std::vector<bool> kept_;
  std::optional<detail::CircuitLoads> circuits_;
  std::optional<Watts> paid_peak_;
};

// What ran of the bookings whose deadline or departure fell in the last 24 hours, without the
// zone's capacity.
PlanSnapshot LastDay(const Zone& zone);

// Moves the snapshot's bookings to `starts`, leaving out those that have changed or become firm
// since. Does nothing, and says why, unless the outcome is feasible and better than the zone's
// plan.
absl::Status ApplyIfBetter(const PlanSnapshot& snapshot, const Schedule& starts, Zone& zone);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_PLANS_H_
