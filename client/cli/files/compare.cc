// compare: every policy that applies, and the solver, on one file.

#include <algorithm>
#include <cmath>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/files/commands.h"
#include "client/cli/files/methods.h"
#include "core/model/status_macros.h"
#include "core/online/usual_rule.h"

namespace gridlevel::cli {
namespace {

using files::Json;

struct Contender {
  Outcome outcome;
  Judged judged;
  absl::Duration time;
  int64_t moves = 0;
};

std::vector<PolicyOptions> PoliciesFor(std::span<const Visit> visits) {
  // To best-effort requests, every other policy is the same as G.
  if (!visits.empty() && std::ranges::all_of(visits, &Visit::best_effort))
    return {{PolicyKind::kImmediate}, {PolicyKind::kG}, {PolicyKind::kForecast}};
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

absl::StatusOr<Contender> Enter(const std::string& method, LivedSimulation simulation,
                                absl::Duration time, const Input& input) {
  Outcome outcome{.method = method,
                  .starts = std::move(simulation.starts),
                  .rejected = std::move(simulation.rejected),
                  .ends = std::move(simulation.ends)};
  GRIDLEVEL_TRY_ASSIGN(Judged judged, Judge(input, outcome));
  return Contender{std::move(outcome), std::move(judged), time, simulation.moves};
}

// What the solver is given for a file with visits.
struct Hindsight {
  explicit Hindsight(const Input& input) : problem{.grid = input.problem.grid} {
    for (size_t i = 0; i < input.file.visits.size(); ++i) {
      std::optional<Job> part = PossiblePart(input.problem.jobs[i], input.file.visits[i]);
      if (!part) continue;
      problem.jobs.push_back(*std::move(part));
      sources.push_back(i);
    }
  }

  LivedSimulation AsRunsOf(const Input& input, const Schedule& starts) const {
    LivedSimulation runs;
    runs.starts = runs.ends = Schedule(input.problem.jobs.size());
    for (size_t i = 0; i < sources.size(); ++i) {
      runs.starts[sources[i]] = starts[i];
      runs.ends[sources[i]] = starts[i] + problem.jobs[i].duration();
    }
    return runs;
  }

  Problem problem;
  std::vector<size_t> sources;  // Each job's place in the file.
};

// The bound is for all the jobs, so it says nothing of a method that delivered less.
double RatioOf(const Contender& contender, const Contender& solver, Objective objective,
               const absl::StatusOr<Solution>& solution) {
  const std::optional<Delivery>& delivery = contender.judged.delivery;
  const bool serves_all = delivery ? delivery->delivered >= solver.judged.delivery->delivered
                                   : contender.outcome.rejected.empty();
  const std::optional<OverCapacity>& over = contender.judged.over_capacity;
  const bool fits = !over || over->slots == Slots(0);
  if (!solution.ok() || solution->lower_bound <= 0 || !serves_all || !fits) return NAN;
  return ObjectiveValue(objective, contender.judged.score) / solution->lower_bound;
}

std::string RatioText(double ratio) {
  return std::isfinite(ratio) ? absl::StrFormat("%.4f", ratio) : "-";
}

// The usual rule, if there are visits, is the first contender. The solver is the last, if it found
// a schedule.
void PrintComparison(const std::vector<Contender>& contenders, const Input& input,
                     const absl::StatusOr<Solution>& solution, bool as_json) {
  const Objective objective = input.problem.grid.objective;
  Rows rows = {{"method", "cost", "peak", "ratio", "moves", "rejected", "time", "load factor"}};
  const bool has_prices = HasPrices(input.problem.grid);
  if (has_prices) rows[0].emplace_back("bill");
  if (contenders.front().judged.over_capacity) rows[0].emplace_back("slots over");
  if (!input.file.visits.empty())
    rows[0].insert(rows[0].begin() + 1, {"delivered", "got nothing", "cost / rule's"});
  Json methods = Json::Array();
  for (const Contender& contender : contenders) {
    const auto& [outcome, judged, time, moves] = contender;
    const double ratio = RatioOf(contender, contenders.back(), objective, solution);
    rows.push_back({outcome.method, CostText(judged.score.cost), WattsText(judged.score.peak),
                    RatioText(ratio), absl::StrCat(moves), absl::StrCat(outcome.rejected.size()),
                    absl::StrFormat("%.3f s", absl::ToDoubleSeconds(time)),
                    LoadFactorText(judged.figures.load_factor())});
    if (has_prices) rows.back().push_back(MoneyText(judged.figures.Bill(input.timebase)));
    Json method = Json::Object();
    method.Set("method", outcome.method)
        .Set("cost", judged.score.cost)
        .Set("peak", judged.score.peak.value)
        .Set("ratio", ratio)
        .Set("moves", moves)
        .Set("rejected", outcome.rejected.size())
        .Set("seconds", absl::ToDoubleSeconds(time));
    AddFigures(judged.figures, input, "", method);
    if (const std::optional<OverCapacity>& over = judged.over_capacity) {
      rows.back().push_back(absl::StrCat(over->slots.value));
      method.Set("slots_over_capacity", over->slots.value);
    }
    if (const std::optional<Delivery>& delivery = judged.delivery) {
      const auto empty =
          static_cast<double>(delivery->empty) / static_cast<double>(delivery->requests());
      const double of_rule = judged.score.cost / contenders.front().judged.score.cost;
      rows.back().insert(rows.back().begin() + 1, {PercentText(delivery->delivered_share()),
                                                   PercentText(empty), RatioText(of_rule)});
      AddDelivery(*delivery, input.timebase, method);
    }
    methods.Add(method);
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
  if (!input.file.visits.empty())
    std::cout
        << "The solver knows each real need and stay. A method that delivers less has no ratio.\n";
}

}  // namespace

absl::Status Compare(const FileArguments& file, const PolicyArguments& policy_arguments,
                     const SolverArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const PolicyOptions given, ToPolicy(policy_arguments));
  GRIDLEVEL_TRY_ASSIGN(const SolveOptions options, ToOptions(arguments));
  GRIDLEVEL_TRY_ASSIGN(const Input input, LoadInput(file, Facts::kAsLived));
  const std::vector<Visit>& visits = input.file.visits;
  WarnOfRejected(file.path, input.file.line_noun, input.file.rejected, input.problem.jobs.size());
  std::vector<Contender> contenders;
  if (!visits.empty()) {
    const Stopwatch stopwatch;
    LivedSimulation rule = FollowUsualRule(input.problem, visits);
    GRIDLEVEL_TRY_ASSIGN(contenders.emplace_back(),
                         Enter("usual rule", std::move(rule), stopwatch.elapsed(), input));
  }
  std::vector<files::Plot::Curve> curves;
  for (PolicyOptions policy : PoliciesFor(visits)) {
    const bool is_drawn = policy == PolicyOptions{} || policy.kind == PolicyKind::kForecast;
    policy.delivery_weight = given.delivery_weight;
    const Stopwatch stopwatch;
    LivedSimulation simulation = RunPolicy(input, policy);
    if (simulation.handed_to_g > 0) continue;
    GRIDLEVEL_TRY_ASSIGN(contenders.emplace_back(), Enter(MethodName(policy), std::move(simulation),
                                                          stopwatch.elapsed(), input));
    const Judged& judged = contenders.back().judged;
    if (curves.empty()) curves.push_back({"no control", judged.uncontrolled_load});
    if (is_drawn) curves.push_back({MethodName(policy), judged.load});
  }

  const Stopwatch stopwatch;
  const Hindsight hindsight(input);
  const Problem& solved = visits.empty() ? input.problem : hindsight.problem;
  const absl::StatusOr<Solution> solution = RunSolver(solved, options, absl::ZeroDuration());
  if (solution.ok()) {
    const LivedSimulation runs = visits.empty() ? LivedSimulation{{solution->starts}}
                                                : hindsight.AsRunsOf(input, solution->starts);
    GRIDLEVEL_TRY_ASSIGN(contenders.emplace_back(),
                         Enter("solver", runs, stopwatch.elapsed(), input));
  } else {
    Warn(absl::StrCat("the solver: ", solution.status().message()));
  }
  PrintComparison(contenders, input, solution, file.json);
  return WritePlot(file, input, std::move(curves));
}

}  // namespace gridlevel::cli
