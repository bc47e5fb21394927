#include "client/cli/files/methods.h"

#include <algorithm>
#include <thread>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "core/online/metered/measured_feed.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {

namespace {

LivedSimulation RunMetered(const Input& input, const SchedulerOptions& options,
                           const std::function<void(size_t)>& progress) {
  Problem as_stated = input.problem;
  as_stated.grid.base_load = input.measured->stated_base_load;
  std::vector<Visit> visits = input.file.visits;
  for (size_t i = visits.size(); i < as_stated.jobs.size(); ++i)
    visits.push_back({as_stated.jobs[i].duration()});
  const Metering metering{input.measured->load, input.measured->options};
  LivedSimulation simulation = SimulateVisits(as_stated, visits, options, progress, &metering);
  if (input.file.visits.empty()) simulation.ends.clear();
  return simulation;
}

}  // namespace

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

LivedSimulation RunPolicy(const Input& input, const PolicyOptions& policy) {
  ProgressBar bar(MethodName(policy));
  const auto progress = [&](size_t arrived) {
    bar.Show(static_cast<double>(arrived) / static_cast<double>(input.problem.jobs.size()));
  };
  const SchedulerOptions options{policy, absl::ToInt64Seconds(input.timebase.slot_length())};
  if (input.measured) return RunMetered(input, options, progress);
  if (input.file.visits.empty()) return {Simulate(input.problem, options, progress)};
  return SimulateVisits(input.problem, input.file.visits, options, progress);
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

}  // namespace gridlevel::cli
