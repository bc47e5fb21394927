// Gives an instance its lanes: the stretches of time in which a circuit's limit could be passed.

#ifndef GRIDLEVEL_CORE_OFFLINE_LANES_H_
#define GRIDLEVEL_CORE_OFFLINE_LANES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/offline/instance.h"

namespace gridlevel::offline {

// A task counts against a limit, which the caller numbers.
struct LimitUse {
  uint32_t limit;
  int task;
  int weight;
};

// Fills in the limit's room, from the release of the task in `first` on.
using ReadRoom = absl::FunctionRef<void(const LimitUse& first, std::span<double> room)>;

// For an instance that has its tasks and its own room, and no lanes yet. `uses` are in the order of
// the tasks. Returns false, and adds none, if they would take more than `max_cells`.
bool AddLanes(std::vector<LimitUse> uses, ReadRoom read_room, int64_t max_cells,
              Instance& instance);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_LANES_H_
