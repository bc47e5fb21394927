// The commands that need no server. Arguments are as typed; empty means not given.

#ifndef GRIDLEVEL_CLIENT_CLI_FILES_COMMANDS_H_
#define GRIDLEVEL_CLIENT_CLI_FILES_COMMANDS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "client/cli/input.h"
#include "core/online/policy_options.h"

namespace gridlevel::cli {

absl::StatusOr<PolicyOptions> ToPolicy(const PolicyArguments& arguments);

struct SolverArguments {
  std::string solver, time_limit;
  uint64_t seed = 1;
  std::optional<int64_t> work_limit;
  std::optional<int> threads;
  int64_t memory_limit_megabytes = 400;
};

absl::Status SimulateFile(const FileArguments& file, const PolicyArguments& policy);
absl::Status SolveFile(const FileArguments& file, const SolverArguments& solver);
absl::Status Compare(const FileArguments& file, const PolicyArguments& policy,
                     const SolverArguments& solver);
absl::Status Machines(FileArguments file, const PolicyArguments& policy,
                      const SolverArguments& solver, bool offline);

struct AdversaryArguments {
  PolicyArguments policy;
  std::string game;  // "nesting", "halving", or both.
  int jobs = 5;
  int64_t duration = 10;
  int rounds = 10;
  double alpha = 2;
  bool json = false;
};
absl::Status Adversary(const AdversaryArguments& arguments);

struct GenerateArguments {
  uint64_t seed = 1;
  int64_t homes = 100, days = 7, requests = 0, drivers = 0;
  std::string start, output = "-", base_load, prices;
  ReadingArguments reading;
  bool slots = false;
};
absl::Status Generate(const GenerateArguments& arguments);

// `kind` is "requests", "circuits", "profile" or the name of a series.
absl::Status Inspect(const FileArguments& file, const std::string& kind);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_FILES_COMMANDS_H_
