#include "core/offline/solver.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "core/offline/bounds/sparse_bound.h"
#include "core/offline/budget.h"
#include "core/offline/conversions.h"
#include "core/offline/decomposition.h"
#include "core/offline/rounds.h"
#include "core/offline/search/descent.h"
#include "core/offline/search/merging.h"
#include "core/offline/search/sparse_search.h"
#include "core/offline/tolerances.h"

namespace gridlevel {
namespace {

using offline::Budget;
using offline::Decomposition;
using offline::Part;
using offline::WorkingSchedule;

constexpr std::array<std::string_view, 4> kSolverNames = {"auto", "e", "e-plus", "e-v"};
constexpr std::string_view kSearchName = "search";

// Shares of the budget that is left, each so that a later step still gets some.
// The sparse search, with no parts to follow it but its bound, and with parts.
constexpr double kSparseShareAlone = 0.9;
constexpr double kSparseShareBesideParts = 0.4;
// The peak comes first; the rest lowers the cost under it.
constexpr double kPeakShare = 0.9;
// The rest returns moved jobs to their current starts.
constexpr double kShareBeforeTidying = 0.95;

// Putting the result together takes at most this much of the time that taking the problem apart
// took.
constexpr double kAssemblyTimeShare = 0.8;

absl::Status CheckOptions(const Problem& problem, const SolveOptions& options) {
  if (options.time_limit && !options.elapsed) {
    return absl::InvalidArgumentError("a time limit needs a clock in SolveOptions::elapsed");
  }
  if (!options.current) return absl::OkStatus();
  if (options.current->size() != problem.jobs.size()) {
    return absl::InvalidArgumentError(absl::StrCat("the current plan has ", options.current->size(),
                                                   " starts for ", problem.jobs.size(), " jobs"));
  }
  for (size_t i = 0; i < problem.jobs.size(); ++i) {
    const Slot start = (*options.current)[i];
    if (start < problem.jobs[i].release || start > problem.jobs[i].latest_start()) {
      return absl::InvalidArgumentError(
          absl::StrCat("the current start of job ", i, " is outside its window"));
    }
  }
  return absl::OkStatus();
}

Schedule Releases(const Problem& problem) {
  Schedule starts;
  starts.reserve(problem.jobs.size());
  for (const Job& job : problem.jobs) starts.push_back(job.release);
  return starts;
}

absl::Status NoPlanFits() { return absl::FailedPreconditionError("no plan fits the capacity"); }

absl::Status FitAll(const Problem& problem, const SolveOptions& options, Decomposition& split,
                    Schedule& starts, Budget& budget) {
  if (!split.fixed_fits) return NoPlanFits();
  bool fits = true;
  if (!split.sprawling.empty()) {
    Budget share(budget, split.parts.empty() ? kSparseShareAlone : kSparseShareBesideParts);
    fits = DescendSparsely(problem.jobs, split.sprawling, split.grid, starts, share);
  }
  FindFittingPlans(split.parts, problem.grid.objective, options, budget);
  if (std::ranges::any_of(split.parts, &Part::impossible)) return NoPlanFits();
  if (fits && std::ranges::all_of(split.parts, &Part::fits)) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      "the solver reached its limit before it found a plan that fits the capacity, or a proof "
      "that none does");
}

// Lowers the peak, and then makes it a limit so that cost can break ties.
void SettlePeak(const SolveOptions& options, Decomposition& split, Budget& budget) {
  Watts peak = split.fixed.peak;
  {
    Budget share(budget, kPeakShare);
    MinimizePeak(split.parts, offline::ToDouble(peak), options, share);
  }
  for (const Part& part : split.parts) peak = std::max(peak, offline::ToWatts(part.peak));
  for (Part& part : split.parts) part.instance.LimitPeak(offline::ToDouble(peak));
}

// `starts` still holds the current starts of the part's jobs.
void KeepCurrentStarts(const Schedule& starts, Part& part, Budget& budget) {
  if (budget.Ended()) return;
  offline::Starts current;
  current.reserve(part.jobs.size());
  for (const int job : part.jobs) current.push_back(part.timeline.Shorten(starts[job]));
  WorkingSchedule schedule(part.instance, part.starts);
  UndoNeedlessMoves(schedule, WorkingSchedule(part.instance, std::move(current)), budget);
  part.starts = schedule.starts();
}

// At a high α, what a small job costs can be less than the rounding of its part's total, so that no
// comparison of schedules sees it. Descent does, as it judges each job by its own cost.
void LevelSmallJobs(Part& part, Budget& budget) {
  const offline::Instance& instance = part.instance;
  if (instance.quadratic() || instance.flatness_weight == 0) return;
  const auto is_drowned = [&](const offline::Block& block) {
    return instance.Flatness(block.power) < part.tolerance;
  };
  if (std::ranges::none_of(instance.blocks, is_drowned)) return;
  WorkingSchedule schedule(instance, part.starts);
  Descend(schedule, budget);
  if (schedule.starts() == part.starts) return;
  part.starts = schedule.starts();
  part.exact = false;
}

void CollectStarts(const SolveOptions& options, double reserved_seconds, Decomposition& split,
                   Schedule& starts) {
  // Tidying takes a few sweeps, so only time limits it.
  const SolveOptions tidying{.time_limit = options.time_limit, .elapsed = options.elapsed};
  Budget budget(tidying, reserved_seconds);
  for (Part& part : split.parts) {
    if (options.current) KeepCurrentStarts(starts, part, budget);
    LevelSmallJobs(part, budget);
    const Schedule restored = part.timeline.Restore(part.instance, part.starts);
    for (size_t task = 0; task < restored.size(); ++task) starts[part.jobs[task]] = restored[task];
  }
}

// Nothing if the schedule does not fit.
std::optional<Score> FittingScore(const Problem& problem, const Schedule& starts,
                                  SlotRange horizon) {
  const StepSeries<Watts> load = ScheduledLoad(problem.jobs, starts);
  if (!offline::Fits(problem.grid, load)) return std::nullopt;
  if (!offline::CircuitsHold(problem.grid, problem.jobs, starts)) return std::nullopt;
  return Evaluate(problem.grid, load, horizon);
}

// Taking a problem apart cannot be interrupted. With the work that follows, it takes about this
// many times as long as scoring a schedule.
bool TooLateToStart(const Problem& problem, const SolveOptions& options, double scoring_seconds) {
  constexpr double kScorings = 8;
  constexpr size_t kManyJobs = 20'000;  // With fewer, all of that is too quick to matter.
  return options.time_limit && problem.jobs.size() >= kManyJobs &&
         offline::ElapsedSeconds(options) + kScorings * scoring_seconds >
             absl::ToDoubleSeconds(*options.time_limit);
}

// Weak, but it takes only one pass over the jobs.
double BoundWithoutDecomposing(const Problem& problem, SlotRange horizon) {
  const SolveOptions no_work{.work_limit = 0};
  Budget budget(no_work);
  std::vector<int> all(problem.jobs.size());
  std::iota(all.begin(), all.end(), 0);
  const double bound = offline::SparseBound(problem.jobs, all, problem.grid, budget);
  const Score base = Evaluate(problem.grid, {}, horizon);
  return problem.grid.objective == Objective::kPeak
             ? std::max(bound, offline::ToDouble(base.peak))
             : base.cost * (1 - offline::kRoundingMargin) + bound;
}

bool IsProven(Objective objective, double value, double bound, const Decomposition& split) {
  if (objective == Objective::kPeak) return bound >= value;
  if (bound >= value - offline::kEqualCosts * std::abs(value)) return true;
  return split.sprawling.empty() && std::ranges::all_of(split.parts, &Part::cost_proven);
}

std::string_view MethodName(SolverKind solver, bool optimal, const Decomposition& split) {
  if (!optimal || !split.sprawling.empty()) return kSearchName;
  if (split.parts.empty() || !std::ranges::all_of(split.parts, &Part::exact)) return kSearchName;
  return kSolverNames[static_cast<int>(solver == SolverKind::kAuto ? SolverKind::kEPlus : solver)];
}

}  // namespace

absl::StatusOr<SolverKind> ParseSolver(std::string_view name) {
  const auto* const found = std::ranges::find(kSolverNames, name);
  if (found != kSolverNames.end()) return static_cast<SolverKind>(found - kSolverNames.begin());
  return absl::InvalidArgumentError(
      absl::StrCat("the solver must be auto, e, e-plus or e-v, not \"", std::string(name), "\""));
}

absl::StatusOr<Solution> Solve(const Problem& problem, const SolveOptions& options) {
  GRIDLEVEL_TRY(CheckOptions(problem, options));
  const double began = offline::ElapsedSeconds(options);
  Solution solution{.starts = options.current ? *options.current : Releases(problem)};
  const SlotRange horizon = Horizon(problem.jobs);
  const std::optional<Score> first_score = FittingScore(problem, solution.starts, horizon);
  if (first_score && TooLateToStart(problem, options, offline::ElapsedSeconds(options) - began)) {
    solution.score = *first_score;
    solution.lower_bound = BoundWithoutDecomposing(problem, horizon);
    solution.method = kSearchName;
    return solution;
  }
  Decomposition split = offline::Decompose(problem, solution.starts, options.memory_limit_bytes);

  const double reserved_seconds = kAssemblyTimeShare * (offline::ElapsedSeconds(options) - began);
  Budget whole(options, reserved_seconds);
  {
    Budget budget(whole, options.current ? kShareBeforeTidying : 1);
    GRIDLEVEL_TRY(FitAll(problem, options, split, solution.starts, budget));
    if (problem.grid.objective == Objective::kPeak) SettlePeak(options, split, budget);
    MinimizeCost(split.parts, options, budget);
  }
  CollectStarts(options, reserved_seconds, split, solution.starts);
  solution.score = Evaluate(problem, solution.starts);
  if (options.current && first_score &&
      !IsBetter(problem.grid.objective, solution.score, *first_score)) {
    solution.starts = *options.current;
    solution.score = *first_score;
  }

  const double value = ObjectiveValue(problem.grid.objective, solution.score);
  const double bound = CombinedBound(problem, split, whole);
  solution.optimal = IsProven(problem.grid.objective, value, bound, split);
  solution.lower_bound = solution.optimal ? value : bound;
  solution.method = MethodName(options.solver, solution.optimal, split);
  return solution;
}

}  // namespace gridlevel
