#include "core/offline/rounds.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/invariant.h"
#include "core/offline/attempt.h"
#include "core/offline/recount.h"
#include "core/offline/search/descent.h"
#include "core/offline/search/merging.h"
#include "core/offline/search/random.h"

namespace gridlevel::offline {
namespace {

// Annealing and the dynamic program start over in each round. At this growth of the effort, the
// last round has two thirds of all the work.
constexpr double kGrowth = 3;
// Rounds of this much work grow no more, so that results are still merged now and then.
constexpr double kLongestRound = 1e11;
// With no limit set, the solver stops after a round of this much work that gains next to nothing.
constexpr double kPatientWork = 1e9;
constexpr double kNegligibleGain = 1e-6;
// Past this progress of the budget, what is left is too little for another round.
constexpr double kLatestRoundStart = 0.97;
// Enough to settle the easy parts.
constexpr int kEarlyRounds = 2;
// The most sweeps for the one long run of the dynamic program.
constexpr double kLongExactEffort = 50'000;
// In sweeps: one for the greedy schedule, and a few for descent.
constexpr double kFirstScheduleEffort = 4;
// With this many tasks, a time limit may well end the greedy placement halfway.
constexpr int kManyTasks = 10'000;

// What one phase of the solver does in a round.
struct Phase {
  absl::FunctionRef<bool(const Part&)> needs_work;
  absl::FunctionRef<void(Attempt&, WorkingSchedule&, Budget&)> work;
  // Returns the relative gain.
  absl::FunctionRef<double(Attempt&, const WorkingSchedule&)> merge;
};

std::vector<Attempt> MakeAttempts(std::vector<Part>& parts, const Phase& phase,
                                  const SolveOptions& options, Random& seeds) {
  const int threads = std::max(options.threads, 1);
  // A quarter of the memory for the copies of a part, and a half for the dynamic programs.
  const int64_t bytes_for_copies = options.memory_limit_bytes / 4;
  const int64_t bytes_for_tables = 2 * bytes_for_copies;
  double total_work = 0;
  for (const Part& part : parts) {
    if (phase.needs_work(part)) total_work += part.instance.sweep_work;
  }
  std::vector<Attempt> attempts;
  for (Part& part : parts) {
    if (!phase.needs_work(part)) continue;
    const int64_t fair_share = std::llround(threads * part.instance.sweep_work / total_work);
    const int64_t copies = std::min(fair_share, bytes_for_copies / WorkingBytes(part.instance));
    for (int copy = 0; copy < std::max<int64_t>(copies, 1); ++copy) {
      attempts.push_back({.part = &part,
                          .proves = copy == 0,
                          .random = Random(seeds.Next()),
                          .kind = options.solver});
    }
  }
  const int64_t provers = std::ranges::count_if(attempts, &Attempt::proves);
  for (Attempt& attempt : attempts) {
    attempt.memory_limit_bytes = bytes_for_tables / std::min<int64_t>(threads, provers);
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
  std::vector<Attempt> attempts = MakeAttempts(parts, phase, options, seeds);
  RoundResult result;
  std::vector<double> sizes;
  for (const Attempt& attempt : attempts) {
    sizes.push_back(attempt.part->instance.sweep_work);
    result.offered_work += effort * sizes.back();
  }
  budget.Share(sizes, effort, [&](size_t i, Budget& share) {
    WorkingSchedule schedule(attempts[i].part->instance, attempts[i].part->starts);
    phase.work(attempts[i], schedule, share);
    GRIDLEVEL_INVARIANT(LoadIsSumOfTasks(schedule));
    attempts[i].starts = schedule.starts();
  });
  for (Attempt& attempt : attempts) {
    if (!attempt.starts) continue;
    const WorkingSchedule found(attempt.part->instance, std::move(*attempt.starts));
    result.gain = std::max(result.gain, phase.merge(attempt, found));
  }
  return result;
}

void RunRounds(
    std::vector<Part>& parts, const Phase& phase, const SolveOptions& options, Budget& budget,
    absl::FunctionRef<void(Random&)> after_early_rounds = [](Random&) {}) {
  Random seeds(options.seed);
  if (options.solver != SolverKind::kAuto) {
    // A named algorithm runs once, for as long as it may.
    RunRound(parts, phase, kInfinity, options, seeds, budget);
    return;
  }
  double effort = kFirstEffort;
  for (int round = 1; !budget.Ended() && budget.Progress() < kLatestRoundStart; ++round) {
    const RoundResult result = RunRound(parts, phase, effort, options, seeds, budget);
    if (result.offered_work == 0) return;
    const bool stalled = result.offered_work >= kPatientWork && result.gain < kNegligibleGain;
    if (stalled && budget.unlimited()) return;
    if (round == kEarlyRounds) after_early_rounds(seeds);
    if (result.offered_work < kLongestRound) effort *= kGrowth;
  }
}

double RelativeGain(double before, double after) {
  return before == after ? 0 : (before - after) / std::max(std::abs(before), std::abs(after));
}

// Whether a part should start from `found` rather than from the schedule that it has.
bool IsBetterStart(const WorkingSchedule& found, const Part& part, Objective objective,
                   const SolveOptions& options) {
  const bool fits = found.Fits();
  if (fits != part.fits) return fits;
  // Repairing the current schedule moves fewer jobs than repairing a new one.
  if (!fits) return !options.current;
  if (objective == Objective::kPeak) return found.Peak() < part.peak;
  return found.Cost() < part.cost;
}

}  // namespace

void FindFittingPlans(std::vector<Part>& parts, Objective objective, const SolveOptions& options,
                      Budget& budget) {
  std::vector<double> sizes;
  sizes.reserve(parts.size());
  for (const Part& part : parts) sizes.push_back(part.instance.sweep_work);
  budget.Share(sizes, kFirstScheduleEffort, [&](size_t i, Budget& share) {
    Part& part = parts[i];
    WorkingSchedule schedule(part.instance, part.starts);
    // Half a greedy schedule is worthless, while descent gains from its first move.
    if (!part.fits || part.instance.size() < kManyTasks) PlaceGreedily(schedule, share);
    if (schedule.Fits()) Descend(schedule, share);
    if (IsBetterStart(schedule, part, objective, options)) part.SetPlan(schedule);
  });

  bool impossible = false;
  const auto needs_work = [&](const Part& part) { return !part.fits && !impossible; };
  const auto merge = [&](Attempt& attempt, const WorkingSchedule& schedule) {
    Part& part = *attempt.part;
    if (part.fits) return 0.0;
    part.SetPlan(schedule);
    if (!part.fits && attempt.exact) {
      part.impossible = true;
      impossible = true;
    }
    return part.fits ? 1.0 : 0.0;
  };
  RunRounds(parts, {needs_work, WorkOnFit, merge}, options, budget);
}

void MinimizePeak(std::vector<Part>& parts, double floor_watts, const SolveOptions& options,
                  Budget& budget) {
  for (const Part& part : parts) floor_watts = std::max(floor_watts, part.peak_bound);
  const auto needs_work = [&](const Part& part) { return part.peak > floor_watts; };
  const auto work = [&](Attempt& attempt, WorkingSchedule& schedule, Budget& share) {
    WorkOnPeak(attempt, floor_watts, schedule, share);
  };
  const auto merge = [&](Attempt& attempt, const WorkingSchedule& schedule) {
    Part& part = *attempt.part;
    const double before = part.peak;
    if (schedule.Peak() < part.peak) part.SetPlan(schedule);
    if (attempt.proves) part.searched = !attempt.exact && part.peak < before;
    if (attempt.exact || part.peak < before) part.exact = attempt.exact;
    part.peak_bound = std::max(part.peak_bound, attempt.bound);
    part.peak_weights = std::move(attempt.peak_weights);
    floor_watts = std::max(floor_watts, part.peak_bound);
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
    if (attempt.task_prices) part.task_prices = std::move(*attempt.task_prices);
    if (attempt.exact) {
      part.searched = false;
      part.exact = true;
      part.cost_bound = part.cost;
    } else {
      if (attempt.proves && part.cost < before) part.searched = true;
      if (part.cost < before) part.exact = false;
      part.cost_bound = std::max(part.cost_bound, attempt.bound);
    }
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
