// The rule that charging sites usually follow, as a baseline: whenever there is room, start whoever
// has least slack, and never interrupt. It takes every request as best effort. It books nothing, so
// it promises nothing; a load runs until it has finished, has left, or is at its deadline.

#ifndef GRIDLEVEL_CORE_ONLINE_USUAL_RULE_H_
#define GRIDLEVEL_CORE_ONLINE_USUAL_RULE_H_

#include <span>

#include "core/online/simulate_visits.h"

namespace gridlevel {

// "Room" is for a job's highest power, until it would have had all that it asked for.
LivedSimulation FollowUsualRule(const Problem& problem, std::span<const Visit> visits);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_USUAL_RULE_H_
