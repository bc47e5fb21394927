#include "core/offline/rounds.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/offline/bounds/relaxation.h"
#include "core/offline/exact/dynamic_program.h"
#include "core/offline/search/annealing.h"
#include "core/offline/search/merging.h"
#include "core/offline/search/neighbourhoods.h"
#include "core/offline/search/overload_search.h"
#include "core/offline/search/random.h"

namespace gridlevel::offline {
namespace {

// A round's effort is its work on a part, in sweeps over all of that part's starts.
constexpr double kFirstEffort = 40;
constexpr double kGrowth = 3;
// With no limit set, the solver stops after a round of this much work that gains next to nothing.
constexpr double kPatientWork = 1e9;
constexpr double kNegligibleGain = 1e-6;
constexpr double kLongestRound = 1e11;
constexpr int kManyTasks = 10'000;
// The most sweeps for the one long run of the dynamic program.
constexpr double kLongExactEffort = 50'000;

// One thread's work on one part in one round. It only reads the part; what it finds is merged
// afterwards.
struct Attempt {
  Part* part;
  bool proves;  // Of a part's attempts, one also works on the proof.
  Random random;
  int64_t memory_limit_bytes;
  SolverKind kind;

  std::optional<Starts> starts;
  std::optional<Prices> prices;
  std::vector<double> peak_weights;
  double bound = -kInfinity;
  bool exact = false;  // The dynamic program finished.
};

// What one phase of the solver does in a round.
struct Phase {
  absl::FunctionRef<bool(const Part&)> needs_work;
  absl::FunctionRef<void(Attempt&, WorkingSchedule&, Budget&)> work;
  // Returns the relative gain.
  absl::FunctionRef<double(Attempt&, const WorkingSchedule&)> merge;
};

std::vector<Attempt> PlanAttempts(std::vector<Part>& parts, const Phase& phase,
                                  const SolveOptions& options, Random& seeds) {
  const int threads = std::max(options.threads, 1);
  const int64_t memory = options.memory_limit_bytes / 4;
  double total_work = 0;
  for (const Part& part : parts)
    total_work += phase.needs_work(part) ? part.instance.sweep_work : 0;
  std::vector<Attempt> attempts;
  for (Part& part : parts) {
    if (!phase.needs_work(part)) continue;
    const int64_t fair_share = std::llround(threads * part.instance.sweep_work / total_work);
    const int64_t copies = std::min(fair_share, memory / WorkingBytes(part.instance));
    for (int copy = 0; copy < std::max<int64_t>(copies, 1); ++copy) {
      attempts.push_back({&part, copy == 0, Random(seeds.Next()), 0, options.solver});
    }
  }
  const int64_t provers = std::ranges::count_if(attempts, &Attempt::proves);
  for (Attempt& attempt : attempts) {
    attempt.memory_limit_bytes = 2 * memory / std::min<int64_t>(threads, provers);
  }
  // The largest first, so that the threads finish together.
  std::ranges::stable_sort(attempts, std::greater(), [](const Attempt& attempt) {
    return attempt.part->instance.sweep_work;
  });
  return attempts;
}

struct RoundResult {
  double offered_work = 0;  // Zero if no part needed any.
  double gain = 0;
};

RoundResult RunRound(std::vector<Part>& parts, const Phase& phase, double effort,
                     const SolveOptions& options, Random& seeds, Budget& budget) {
  std::vector<Attempt> attempts = PlanAttempts(parts, phase, options, seeds);
  RoundResult result;
  std::vector<double> sizes;
  for (const Attempt& attempt : attempts) {
    sizes.push_back(attempt.part->instance.sweep_work);
    result.offered_work += effort * sizes.back();
  }
  budget.Share(sizes, effort, [&](size_t i, Budget& share) {
    WorkingSchedule schedule(attempts[i].part->instance, attempts[i].part->starts);
    phase.work(attempts[i], schedule, share);
    attempts[i].starts = schedule.starts();
  });
  for (Attempt& attempt : attempts) {
    if (!attempt.starts) continue;
    const WorkingSchedule found(attempt.part->instance, std::move(*attempt.starts));
    result.gain = std::max(result.gain, phase.merge(attempt, found));
  }
  return result;
}

// `interlude` is called once, after the first rounds have settled the easy parts.
void RunRounds(
    std::vector<Part>& parts, const Phase& phase, const SolveOptions& options, Budget& budget,
    absl::FunctionRef<void(Random&)> interlude = [](Random&) {}) {
  Random seeds(options.seed);
  if (options.solver != SolverKind::kAuto) {
    // A named algorithm runs once, for as long as it may.
    RunRound(parts, phase, kInfinity, options, seeds, budget);
    return;
  }
  double effort = kFirstEffort;
  // What is left after a round that the limit cut short is too little for another.
  for (int round = 0; !budget.Ended() && budget.Progress() < 0.97; ++round) {
    const RoundResult result = RunRound(parts, phase, effort, options, seeds, budget);
    if (result.offered_work == 0) return;
    if (budget.unlimited() && result.offered_work >= kPatientWork &&
        result.gain < kNegligibleGain) {
      return;
    }
    if (round == 1) interlude(seeds);
    if (result.offered_work < kLongestRound) effort *= kGrowth;
  }
}

// Runs the dynamic program and takes its schedule. Its share is large, since it gives up early
// where it cannot finish.
void TryExactly(Attempt& attempt, ExactOptions options, WorkingSchedule& schedule, Budget& budget) {
  const bool named = attempt.kind != SolverKind::kAuto;
  options.kind = named ? attempt.kind : SolverKind::kEPlus;
  options.memory_limit_bytes = attempt.memory_limit_bytes;
  options.keep_pace = !named;
  Budget share(budget, named ? 1 : 0.9);
  ExactResult result = SolveExactly(schedule.instance(), std::move(options), share);
  attempt.exact = result.outcome != ExactResult::kGaveUp;
  if (result.outcome == ExactResult::kOptimal)
    schedule = WorkingSchedule(schedule.instance(), std::move(result.starts));
}

// Before a named algorithm, which has the whole budget, other steps get only a first round's work.
double StepWork(const Attempt& attempt) {
  return attempt.kind == SolverKind::kAuto ? kInfinity
                                           : kFirstEffort * attempt.part->instance.sweep_work;
}

void WorkOnFit(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  {
    Budget search(budget, 0.6, StepWork(attempt));
    RemoveOverload(schedule, attempt.random, search);
  }
  if (schedule.Fits() || !attempt.proves) return;
  {
    Budget proof(budget, 0.4, StepWork(attempt));
    attempt.exact =
        SolitaryBound(schedule.instance(), proof) == kInfinity || ProveOverload(schedule, proof);
  }
  if (attempt.exact) return;
  TryExactly(attempt, {.objective = Objective::kPeak, .floor = 1e300}, schedule, budget);
}

void SearchPeak(Attempt& attempt, double floor, WorkingSchedule& schedule, Budget& budget) {
  {
    Budget shaving(budget, 0.6);
    attempt.peak_weights = ShavePeak(schedule, floor, attempt.random, shaving);
  }
  LowerPeak(schedule, floor, attempt.random, budget);
}

void WorkOnPeak(Attempt& attempt, double floor, WorkingSchedule& schedule, Budget& budget) {
  if (attempt.proves) {
    Budget proof(budget, 0.12, StepWork(attempt));
    attempt.bound = PeakBound(schedule, attempt.part->peak_weights, proof);
    floor = std::max(floor, attempt.bound);
  }
  if (attempt.proves && schedule.Peak() > floor) {
    TryExactly(attempt,
               {.objective = Objective::kPeak, .ceiling = schedule.Peak() - 1, .floor = floor},
               schedule, budget);
    if (attempt.exact && schedule.Peak() > floor) attempt.bound = schedule.Peak();
  }
  if (attempt.exact) return;
  Budget search(budget, 1, StepWork(attempt));
  SearchPeak(attempt, floor, schedule, search);
}

// Where the load is nearly level, the last bumps yield sooner to the search for a lower peak.
void LevelLastBumps(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  const double level = SimplePeakBound(schedule.instance());
  if (schedule.Peak() == level || schedule.Peak() > level + 2 * schedule.instance().power_step)
    return;
  WorkingSchedule trial = schedule;
  Budget share(budget, 0.6);
  SearchPeak(attempt, level, trial, share);
  TakeBetterGroups(schedule, trial);
}

void SearchCost(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  LevelLastBumps(attempt, schedule, budget);
  WorkingSchedule trial = schedule;
  {
    Budget annealing(budget, 0.96);
    Anneal(trial, attempt.random, annealing);
  }
  TakeBetterGroups(schedule, trial);
  SolveNeighbourhoods(schedule, attempt.random, budget);
}

void TryExactCost(Attempt& attempt, const Prices& prices, WorkingSchedule& schedule,
                  Budget& budget) {
  const double tolerance = schedule.Tolerance();
  const double least_gain = std::max(tolerance, 0.999 * schedule.instance().cost_step - tolerance);
  TryExactly(attempt, {.ceiling = schedule.Cost() - least_gain, .prices = prices.best}, schedule,
             budget);
}

// Returns whether the schedule is proven optimal.
bool ProveCost(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  const Instance& instance = schedule.instance();
  Prices& prices = attempt.prices.emplace(attempt.part->prices);
  const double cost = schedule.Cost();
  const double tolerance = schedule.Tolerance();
  {
    Budget proof(budget, 0.2, StepWork(attempt));
    if (prices.best.empty()) attempt.bound = SolitaryBound(instance, proof);
    if (attempt.bound >= cost - tolerance) return true;
    attempt.bound = std::max(attempt.bound, RaiseCostBound(schedule, prices, proof));
    if (attempt.bound >= cost - tolerance) return true;
  }
  TryExactCost(attempt, prices, schedule, budget);
  return attempt.exact;
}

void WorkOnCost(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  {
    Budget descent(budget, 0.3, StepWork(attempt));
    Descend(schedule, descent);
  }
  if (attempt.proves && ProveCost(attempt, schedule, budget)) return;
  Budget search(budget, 1, StepWork(attempt));
  SearchCost(attempt, schedule, search);
}

double RelativeGain(double before, double after) {
  return before == after ? 0 : (before - after) / std::max(std::abs(before), std::abs(after));
}

}  // namespace

void FindFittingPlans(std::vector<Part>& parts, Objective objective, const SolveOptions& options,
                      Budget& budget) {
  std::vector<double> sizes;
  sizes.reserve(parts.size());
  for (const Part& part : parts) sizes.push_back(part.instance.sweep_work);
  budget.Share(sizes, 4, [&](size_t i, Budget& share) {
    Part& part = parts[i];
    WorkingSchedule schedule(part.instance, part.starts);
    // Half a greedy schedule is worthless, while descent gains from its first move.
    if (!part.fits || part.instance.size() < kManyTasks) PlaceGreedily(schedule, share);
    if (schedule.Fits()) Descend(schedule, share);
    const bool better =
        objective == Objective::kPeak ? schedule.Peak() < part.peak : schedule.Cost() < part.cost;
    // Repairing the current schedule moves fewer jobs than repairing a new one.
    if (schedule.Fits() ? better || !part.fits : !part.fits && !options.current)
      part.SetPlan(schedule);
  });

  bool impossible = false;
  const auto needs_work = [&](const Part& part) { return !part.fits && !impossible; };
  const auto merge = [&](Attempt& attempt, const WorkingSchedule& schedule) {
    Part& part = *attempt.part;
    if (part.fits) return 0.0;
    part.SetPlan(schedule);
    if (!part.fits && attempt.exact) impossible = part.impossible = true;
    return part.fits ? 1.0 : 0.0;
  };
  RunRounds(parts, {needs_work, WorkOnFit, merge}, options, budget);
}

void MinimizePeak(std::vector<Part>& parts, double floor, const SolveOptions& options,
                  Budget& budget) {
  for (const Part& part : parts) floor = std::max(floor, part.peak_bound);
  const auto needs_work = [&](const Part& part) { return part.peak > floor; };
  const auto work = [&](Attempt& attempt, WorkingSchedule& schedule, Budget& share) {
    WorkOnPeak(attempt, floor, schedule, share);
  };
  const auto merge = [&](Attempt& attempt, const WorkingSchedule& schedule) {
    Part& part = *attempt.part;
    const double before = part.peak;
    if (schedule.Peak() < part.peak) part.SetPlan(schedule);
    if (attempt.proves) part.searched = !attempt.exact && part.peak < before;
    part.peak_bound = std::max(part.peak_bound, attempt.bound);
    part.peak_weights = std::move(attempt.peak_weights);
    floor = std::max(floor, part.peak_bound);
    return RelativeGain(before, part.peak);
  };
  RunRounds(parts, {needs_work, work, merge}, options, budget);
}

void MinimizeCost(std::vector<Part>& parts, const SolveOptions& options, Budget& budget) {
  const auto needs_work = [](const Part& part) { return !part.cost_proven(); };
  const auto merge = [](Attempt& attempt, const WorkingSchedule& found) {
    Part& part = *attempt.part;
    const double before = part.cost;
    WorkingSchedule schedule(part.instance, part.starts);
    TakeBetterGroups(schedule, found);
    part.SetPlan(schedule);
    if (attempt.prices) part.prices = std::move(*attempt.prices);
    if (attempt.proves) part.searched = !attempt.exact && (part.searched || part.cost < before);
    part.cost_bound = attempt.exact ? part.cost : std::max(part.cost_bound, attempt.bound);
    return RelativeGain(before, part.cost);
  };
  // A long chain needs more work than the early rounds give, and each new try starts over.
  const auto only_exact = [](Attempt& attempt, WorkingSchedule& schedule, Budget& share) {
    if (attempt.proves) TryExactCost(attempt, attempt.part->prices, schedule, share);
  };
  const auto long_exact_run = [&](Random& seeds) {
    RunRound(parts, {needs_work, only_exact, merge}, kLongExactEffort, options, seeds, budget);
  };
  RunRounds(parts, {needs_work, WorkOnCost, merge}, options, budget, long_exact_run);
}

}  // namespace gridlevel::offline
