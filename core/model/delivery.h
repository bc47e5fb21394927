// What a set of visits got, and the check of their runs.

#ifndef GRIDLEVEL_CORE_MODEL_DELIVERY_H_
#define GRIDLEVEL_CORE_MODEL_DELIVERY_H_

#include <cstdint>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "core/model/problem.h"
#include "core/model/visit.h"

namespace gridlevel {

struct Delivery {
  double delivered_share() const { return needed > 0 ? delivered / needed : 1; }
  int64_t requests() const { return full + cut_short + empty; }

  // What ran, each job within its real stay, and where.
  Problem ran;
  Schedule starts;

  // In watt-slots.
  double asked = 0;
  double needed = 0;
  double delivered = 0;
  // Those that got all that they needed or asked for, some of it, and nothing.
  int64_t full = 0;
  int64_t cut_short = 0;
  int64_t empty = 0;
  Slots waited;  // Summed, up to the start, or else to the departure or the deadline.
};

// Job i ran from starts[i] to ends[i], or not at all if the two are equal. An error if a run is
// longer than its job needed or asked for, or if CheckSchedule() refuses what ran.
absl::StatusOr<Delivery> CheckDelivery(const Problem& problem, std::span<const Visit> visits,
                                       std::span<const Slot> starts, std::span<const Slot> ends);

// The most that the job could have got: its need, within its real stay. None if that is nothing.
std::optional<Job> PossiblePart(const Job& job, const Visit& visit);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_DELIVERY_H_
