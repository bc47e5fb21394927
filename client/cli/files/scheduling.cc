// simulate, solve and machines.

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/files/commands.h"
#include "client/cli/files/methods.h"
#include "core/model/status_macros.h"
#include "core/online/paper/machines.h"

namespace gridlevel::cli {

absl::StatusOr<PolicyOptions> ToPolicy(const PolicyArguments& arguments) {
  PolicyOptions policy;
  if (!arguments.policy.empty()) {
    GRIDLEVEL_TRY_ASSIGN(policy.kind, ParsePolicy(arguments.policy));
  }
  if (!arguments.reference.empty()) {
    GRIDLEVEL_TRY_ASSIGN(policy.reference, ParseReference(arguments.reference));
  }
  if (!arguments.placement.empty()) {
    GRIDLEVEL_TRY_ASSIGN(policy.placement, ParsePlacement(arguments.placement));
  }
  policy.class_ratio = arguments.class_ratio.value_or(policy.class_ratio);
  policy.delivery_weight = arguments.delivery_weight.value_or(policy.delivery_weight);
  GRIDLEVEL_TRY(CheckPolicyOptions(policy));
  return policy;
}

absl::Status SimulateFile(const FileArguments& file, const PolicyArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const PolicyOptions policy, ToPolicy(arguments));
  GRIDLEVEL_TRY_ASSIGN(const Input input, LoadInput(file, Facts::kAsLived));
  LivedSimulation simulation = RunPolicy(input, policy);
  Outcome outcome{MethodName(policy),
                  std::move(simulation.starts),
                  std::move(simulation.rejected),
                  {{"moves", simulation.moves},
                   {"handed_to_g", simulation.handed_to_g},
                   {"guard_refusals", simulation.guard_refusals}},
                  {{"moves", absl::StrCat(simulation.moves)}}};
  outcome.ends = std::move(simulation.ends);
  if (simulation.handed_to_g > 0) {
    outcome.more_facts.push_back(
        {"handed to G",
         absl::StrCat(simulation.handed_to_g, ", which break this policy's assumption")});
  }
  if (simulation.guard_refusals > 0) {
    outcome.more_facts.push_back(
        {"guard", absl::StrCat("refused ", simulation.guard_refusals, " starts or moves")});
  }
  return Report(file, input, outcome);
}

absl::Status SolveFile(const FileArguments& file, const SolverArguments& arguments) {
  const Stopwatch stopwatch;
  GRIDLEVEL_TRY_ASSIGN(const SolveOptions options, ToOptions(arguments));
  GRIDLEVEL_TRY_ASSIGN(const Input input, LoadInput(file));
  GRIDLEVEL_TRY_ASSIGN(Solution solution, RunSolver(input.problem, options, stopwatch.elapsed()));
  const Objective objective = input.problem.grid.objective;
  const double value = ObjectiveValue(objective, solution.score);
  const double gap = solution.optimal ? 0 : (value - solution.lower_bound) / std::abs(value);
  return Report(
      file, input,
      {solution.method,
       std::move(solution.starts),
       {},
       {{"lower_bound", solution.lower_bound}, {"optimal", solution.optimal}, {"gap", gap}},
       {{"lower bound", ValueText(objective, solution.lower_bound)},
        {"proof", solution.optimal ? "optimal"
                                   : absl::StrFormat("within %.3g%% of the optimum", 100 * gap)}}});
}

absl::Status Machines(FileArguments file, const PolicyArguments& policy_arguments,
                      const SolverArguments& solver_arguments, bool offline) {
  GRIDLEVEL_TRY_ASSIGN(const PolicyOptions policy, ToPolicy(policy_arguments));
  GRIDLEVEL_TRY_ASSIGN(SolveOptions options, ToOptions(solver_arguments));
  if (file.power.empty()) file.power = "1W";
  file.reading.units.insert(file.reading.units.begin(), "power=W");
  GRIDLEVEL_TRY_ASSIGN(Input input, LoadInput(file));
  input.problem = MachineProblem(input.problem.jobs);
  const MachineSchedule online = MinimizeMachinesOnline(input.problem.jobs, policy);
  options.current = online.starts;
  GRIDLEVEL_TRY_ASSIGN(const Solution solution,
                       RunSolver(input.problem, options, absl::ZeroDuration()));
  const MachineSchedule best = AssignMachines(input.problem.jobs, solution.starts);
  const MachineSchedule& shown = offline ? best : online;
  const auto bound = static_cast<size_t>(std::max(0.0, std::ceil(solution.lower_bound)));
  return Report(
      file, input,
      {offline ? solution.method : MethodName(policy),
       shown.starts,
       {},
       {{"machines", shown.machine_count},
        {"online_machines", online.machine_count},
        {"offline_machines", best.machine_count},
        {"lower_bound", bound},
        {"optimal", shown.machine_count == bound}},
       {{"machines", absl::StrCat(shown.machine_count)},
        {offline ? "online" : "offline",
         absl::StrCat((offline ? online : best).machine_count, offline ? "" : " (see --offline)")},
        {"lower bound", absl::StrCat(bound)}},
       shown.machines});
}

}  // namespace gridlevel::cli
