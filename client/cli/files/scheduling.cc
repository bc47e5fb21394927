// simulate, solve, compare and machines.

#include <chrono>
#include <cmath>
#include <iostream>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/files/commands.h"
#include "client/cli/report.h"
#include "core/model/status_macros.h"
#include "core/offline/solver.h"
#include "core/online/paper/machines.h"
#include "core/online/simulate.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

using files::Json;

class Stopwatch {
 public:
  absl::Duration elapsed() const {
    return absl::FromChrono(std::chrono::steady_clock::now() - began_);
  }

 private:
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
};

// As it would be typed after --policy.
std::string MethodName(const PolicyOptions& policy) {
  const PolicyOptions defaults;
  std::string name(PolicyName(policy.kind));
  if (policy.reference != defaults.reference)
    name += " --reference " + std::string(ReferenceName(policy.reference));
  if (policy.placement != defaults.placement)
    name += " --placement " + std::string(PlacementName(policy.placement));
  if (policy.class_ratio != defaults.class_ratio)
    absl::StrAppend(&name, " --class-ratio ", policy.class_ratio);
  return name;
}

Simulation RunPolicy(const Input& input, const PolicyOptions& policy) {
  ProgressBar progress(MethodName(policy));
  return Simulate(input.problem, {policy, absl::ToInt64Seconds(input.timebase.slot_length())},
                  [&](size_t arrived) {
                    progress.Show(static_cast<double>(arrived) /
                                  static_cast<double>(input.problem.jobs.size()));
                  });
}

absl::StatusOr<SolveOptions> ToOptions(const SolverArguments& arguments) {
  SolveOptions options{.seed = arguments.seed,
                       .threads = arguments.threads.value_or(
                           static_cast<int>(std::max(1U, std::thread::hardware_concurrency()))),
                       .memory_limit_bytes = arguments.memory_limit_megabytes << 20,
                       .work_limit = arguments.work_limit};
  if (!arguments.solver.empty()) {
    GRIDLEVEL_TRY_ASSIGN(options.solver, ParseSolver(arguments.solver));
  }
  if (!arguments.time_limit.empty()) {
    GRIDLEVEL_TRY_ASSIGN(options.time_limit,
                         ForFlag("--time-limit", ParseDuration(arguments.time_limit)));
    if (*options.time_limit <= absl::ZeroDuration())
      return absl::InvalidArgumentError("--time-limit must be above zero");
  } else if (!arguments.work_limit) {
    options.time_limit = absl::Seconds(3);
  }
  return options;
}

// The time limit covers the whole command, and reporting takes about as long as reading did.
absl::StatusOr<Solution> RunSolver(const Problem& problem, SolveOptions options,
                                   absl::Duration reading) {
  if (options.time_limit)
    options.time_limit = std::max(*options.time_limit - 2 * reading, *options.time_limit / 10);
  const Stopwatch stopwatch;
  options.elapsed = [&] { return stopwatch.elapsed(); };
  ProgressBar progress("solving");
  const std::thread::id main_thread = std::this_thread::get_id();
  options.cancelled = [&] {
    if (options.time_limit && std::this_thread::get_id() == main_thread)
      progress.Show(absl::FDivDuration(stopwatch.elapsed(), *options.time_limit));
    return false;
  };
  return Solve(problem, options);
}

std::string ValueText(Objective objective, double value) {
  return objective == Objective::kPeak ? PowerText(value) : CostText(value);
}

struct Contender {
  Outcome outcome;
  Judged judged;
  absl::Duration time;
  int64_t moves = 0;
};

std::vector<PolicyOptions> Contenders() {
  std::vector<PolicyOptions> policies = {{PolicyKind::kImmediate},
                                         {PolicyKind::kG, Reference::kBkp, Placement::kPaper},
                                         {PolicyKind::kG, Reference::kAvr, Placement::kPaper},
                                         {PolicyKind::kG},
                                         {PolicyKind::kG, Reference::kOa}};
  for (const PolicyKind kind : AllPolicies()) {
    if (kind != PolicyKind::kG && kind != PolicyKind::kImmediate) policies.push_back({kind});
  }
  return policies;
}

void PrintComparison(const std::vector<Contender>& contenders, Objective objective,
                     const absl::StatusOr<Solution>& solution, bool as_json) {
  Rows rows = {{"method", "cost", "peak", "ratio", "moves", "rejected", "time"}};
  Json methods = Json::Array();
  for (const auto& [outcome, judged, time, moves] : contenders) {
    // The bound is for all the jobs, so it says nothing of a policy that rejected some.
    const bool comparable = solution.ok() && solution->lower_bound > 0 && outcome.rejected.empty();
    const double ratio =
        comparable ? ObjectiveValue(objective, judged.score) / solution->lower_bound : NAN;
    rows.push_back({outcome.method, CostText(judged.score.cost), WattsText(judged.score.peak),
                    comparable ? absl::StrFormat("%.4f", ratio) : "-", absl::StrCat(moves),
                    absl::StrCat(outcome.rejected.size()),
                    absl::StrFormat("%.3f s", absl::ToDoubleSeconds(time))});
    methods.Add(Json::Object()
                    .Set("method", outcome.method)
                    .Set("cost", judged.score.cost)
                    .Set("peak", judged.score.peak.value)
                    .Set("ratio", ratio)
                    .Set("moves", moves)
                    .Set("rejected", outcome.rejected.size())
                    .Set("seconds", absl::ToDoubleSeconds(time)));
  }
  if (as_json) {
    std::cout << Json::Object()
                     .Set("objective", ObjectiveName(objective))
                     .Set("lower_bound", solution.ok() ? solution->lower_bound : NAN)
                     .Set("optimal", solution.ok() && solution->optimal)
                     .Set("methods", methods)
                     .text()
              << '\n';
    return;
  }
  PrintTable(rows);
  if (!solution.ok()) return;
  std::cout << "\nRatios are to a proven lower bound on the " << ObjectiveName(objective) << ": "
            << ValueText(objective, solution->lower_bound)
            << (solution->optimal ? ", which the solver reached.\n" : ".\n");
}

}  // namespace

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
  GRIDLEVEL_TRY(CheckPolicyOptions(policy));
  return policy;
}

absl::Status SimulateFile(const FileArguments& file, const PolicyArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const PolicyOptions policy, ToPolicy(arguments));
  GRIDLEVEL_TRY_ASSIGN(const Input input, LoadInput(file));
  Simulation simulation = RunPolicy(input, policy);
  Outcome outcome{MethodName(policy),
                  std::move(simulation.starts),
                  std::move(simulation.rejected),
                  {{"moves", simulation.moves}, {"handed_to_g", simulation.handed_to_g}},
                  {{"moves", absl::StrCat(simulation.moves)}}};
  if (simulation.handed_to_g > 0) {
    outcome.more_facts.push_back(
        {"handed to G",
         absl::StrCat(simulation.handed_to_g, ", which break this policy's assumption")});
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

absl::Status Compare(const FileArguments& file, const SolverArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const SolveOptions options, ToOptions(arguments));
  GRIDLEVEL_TRY_ASSIGN(const Input input, LoadInput(file));
  WarnOfRejected(file.path, input.file.rejected, input.problem.jobs.size());
  std::vector<Contender> contenders;
  std::vector<files::Plot::Curve> curves;
  for (const PolicyOptions& policy : Contenders()) {
    const Stopwatch stopwatch;
    Simulation simulation = RunPolicy(input, policy);
    if (simulation.handed_to_g > 0) continue;
    Contender& contender = contenders.emplace_back(Contender{
        {MethodName(policy), std::move(simulation.starts), std::move(simulation.rejected)},
        {},
        stopwatch.elapsed(),
        simulation.moves});
    GRIDLEVEL_TRY_ASSIGN(contender.judged, Judge(input.problem, contender.outcome));
    if (curves.empty()) curves.push_back({"no control", contender.judged.uncontrolled_load});
    if (policy == PolicyOptions{} || policy.kind == PolicyKind::kForecast)
      curves.push_back({contender.outcome.method, contender.judged.load});
  }
  const Stopwatch stopwatch;
  const absl::StatusOr<Solution> solution = RunSolver(input.problem, options, absl::ZeroDuration());
  if (solution.ok()) {
    Contender& contender =
        contenders.emplace_back(Contender{{"solver", solution->starts}, {}, stopwatch.elapsed()});
    GRIDLEVEL_TRY_ASSIGN(contender.judged, Judge(input.problem, contender.outcome));
  } else {
    Warn(absl::StrCat("the solver: ", solution.status().message()));
  }
  PrintComparison(contenders, input.problem.grid.objective, solution, file.json);
  return WritePlot(file, input, std::move(curves));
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
