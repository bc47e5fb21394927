// Runs a policy or the solver on a file, for the commands that do so.

#ifndef GRIDLEVEL_CLIENT_CLI_FILES_METHODS_H_
#define GRIDLEVEL_CLIENT_CLI_FILES_METHODS_H_

#include <chrono>
#include <string>

#include "client/cli/files/commands.h"
#include "client/cli/report.h"
#include "core/offline/solver.h"
#include "core/online/simulate_visits.h"

namespace gridlevel::cli {

class Stopwatch {
 public:
  absl::Duration elapsed() const {
    return absl::FromChrono(std::chrono::steady_clock::now() - began_);
  }

 private:
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
};

// As it would be typed after --policy.
std::string MethodName(const PolicyOptions& policy);

// It has no ends if the file has no visits.
LivedSimulation RunPolicy(const Input& input, const PolicyOptions& policy);

absl::StatusOr<SolveOptions> ToOptions(const SolverArguments& arguments);

// The time limit covers the whole command, and reporting takes about as long as `reading` did.
absl::StatusOr<Solution> RunSolver(const Problem& problem, SolveOptions options,
                                   absl::Duration reading);

std::string ValueText(Objective objective, double value);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_FILES_METHODS_H_
