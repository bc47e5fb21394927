#include "core/offline/solver.h"

#include "core/model/checker.h"
#include "core/model/status_macros.h"

namespace gridlevel {

absl::StatusOr<SolverKind> ParseSolver(std::string_view name) {
  if (name == "auto") return SolverKind::kAuto;
  return absl::UnimplementedError("only the auto solver exists so far");
}

// No search yet: it returns the plan that it was given, and claims nothing about it.
absl::StatusOr<Solution> Solve(const Problem& problem, const SolveOptions& options) {
  if (!options.current) return absl::UnimplementedError("the solver needs a plan to start from");
  GRIDLEVEL_TRY_ASSIGN(const Score score, CheckSchedule(problem, *options.current));
  return Solution{*options.current, score, -HUGE_VAL, false, "unchanged"};
}

}  // namespace gridlevel
