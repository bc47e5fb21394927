// Keeps a plan under the capacities of its zone and circuits by moving movable jobs.
//
// Deciding whether jobs fit is NP-hard, so this is a search with a bound on its work. It packs the
// jobs that are in each other's way, each at the first start that fits, the least free first. A job
// that finds no place goes earlier in the next round's order ("squeaky wheel": Joslin and Clements,
// 1999). Afterwards every job that can goes back to where it was.

#ifndef GRIDLEVEL_CORE_ONLINE_CAPACITY_H_
#define GRIDLEVEL_CORE_ONLINE_CAPACITY_H_

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core/online/plan.h"

namespace gridlevel {

struct Effort {
  size_t jobs_searched;  // The latest to arrive.
  size_t jobs_repacked;
  int64_t work;  // As StartFinder counts it.
};

// After a change to the whole zone, which is rare and may take a fraction of a second.
inline constexpr Effort kEffortForZone = {SIZE_MAX, SIZE_MAX, 30'000'000};
// For one request, while others wait for their answers.
inline constexpr Effort kEffortForRequest = {4096, 128, 200'000};
// For one of very many requests that do not fit.
inline constexpr Effort kEffortInFlood = {64, 6, 1000};

// Moves movable jobs so that a job that is not on the timeline fits, and returns its start. If that
// fails, nothing has moved.
std::optional<Slot> MakeRoom(Plan& plan, const Job& job, const Effort& effort);

// For a job that MakeRoom() failed: a deadline with which it succeeds, while it fails with the one
// before, unless the search runs out of work. None if the job never fits. Nothing moves.
std::optional<Slot> EarliestDeadline(Plan& plan, const Job& job, const Effort& effort);

// Removes as much overload in `range` as it can, without overloading any limit in a slot where it
// holds load and was sound, or has room for the job alone.
void RelieveOverload(Plan& plan, SlotRange range, const Effort& effort);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_CAPACITY_H_
