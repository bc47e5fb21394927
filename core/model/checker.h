// The independent judge of schedules. It shares no code with the policies, the solvers or
// Evaluate(), so that one mistake cannot hide in both.

#ifndef GRIDLEVEL_CORE_MODEL_CHECKER_H_
#define GRIDLEVEL_CORE_MODEL_CHECKER_H_

#include <span>

#include "absl/status/statusor.h"
#include "core/model/problem.h"

namespace gridlevel {

// The schedule's cost and peak, or the first window or capacity that it breaks. It judges each
// circuit and phase by the base load that is stated, and knows no reserve.
absl::StatusOr<Score> CheckSchedule(const Problem& problem, std::span<const Slot> starts);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_CHECKER_H_
