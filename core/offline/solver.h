// The offline solver: the best schedule that a budget allows, with a proof of how good it is.

#ifndef GRIDLEVEL_CORE_OFFLINE_SOLVER_H_
#define GRIDLEVEL_CORE_OFFLINE_SOLVER_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/model/problem.h"

namespace gridlevel {

enum class SolverKind {
  kAuto,   // E+ where it can finish; elsewhere a search, in which E+ solves neighbourhoods.
  kE,      // Windows cut at maximal cliques.
  kEPlus,  // Windows cut at every release and deadline.
  kEV,     // Windows of length two.
};

// "auto", "e", "e-plus" or "e-v".
absl::StatusOr<SolverKind> ParseSolver(std::string_view name);

struct SolveOptions {
  SolverKind solver = SolverKind::kAuto;
  uint64_t seed = 1;
  int threads = 1;
  int64_t memory_limit_bytes = int64_t{400} << 20;

  // The solver stops at the first of these limits; with neither, only when it has a proof or can
  // do no more. With a work limit alone, the result depends only on the problem and these options.
  // A unit of work is about one start evaluated.
  std::optional<int64_t> work_limit;
  std::optional<absl::Duration> time_limit;
  // The core reads no clock: a time limit needs the time since the call, from any thread.
  std::function<absl::Duration()> elapsed;
  // Polled from any thread; true ends the search with the best plan so far.
  std::function<bool()> cancelled;

  // A start inside its window for each job. If it is feasible the result is no worse, is this very
  // plan unless it is better, and keeps what it can of it among equals.
  std::optional<Schedule> current;
};

struct Solution {
  Schedule starts;
  Score score;
  double lower_bound = 0;  // Proven, in the objective's unit.
  bool optimal = false;    // Only with a proof; of the peak alone, if that is the objective.
  std::string method;      // What produced the plan, such as "e-plus" or "search".
};

// Fails with FAILED_PRECONDITION when no plan fits the capacity, and with RESOURCE_EXHAUSTED when
// the budget ended before one was found or ruled out. The jobs must pass CheckJob.
absl::StatusOr<Solution> Solve(const Problem& problem, const SolveOptions& options);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_OFFLINE_SOLVER_H_
