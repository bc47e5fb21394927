#include "core/offline/attempt.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/offline/bounds/peak_bound.h"
#include "core/offline/bounds/task_prices.h"
#include "core/offline/exact/dynamic_program.h"
#include "core/offline/search/annealing.h"
#include "core/offline/search/descent.h"
#include "core/offline/search/merging.h"
#include "core/offline/search/neighbourhoods.h"
#include "core/offline/search/overload_search.h"

namespace gridlevel::offline {
namespace {

// Each step may use this share of what the attempt has left, and leaves what it does not use to
// those after it. The reasons below give the rough sizes; the exact values are a choice.
//
// Large, since the dynamic program gives up early where it cannot finish.
constexpr double kExactShare = 0.9;
// Fit: a schedule that fits ends the matter, so the search gets more than the proof that none does.
constexpr double kRepairShare = 0.6;
constexpr double kOverloadProofShare = 0.4;
// Peak: a bound improves no schedule, so it gets little. Shaving gets near the best peak, and the
// overload search takes the last steps with the rest.
constexpr double kPeakBoundShare = 0.12;
constexpr double kShavingShare = 0.6;
// Cost: descent ends by itself, and the bound's ascent goes on in the next round. Annealing starts
// over each time and gains from one long cooling, so the neighbourhoods get only what it leaves.
constexpr double kDescentShare = 0.3;
constexpr double kCostBoundShare = 0.2;
constexpr double kTaskPriceShare = 0.5;
constexpr double kLevellingShare = 0.6;
constexpr double kAnnealingShare = 0.96;

// A step with a price for each task costs some twenty with one for each slot. So it waits until
// those have had this many, and is only for a gap that is worth narrowing.
constexpr int kStepsBeforeTaskPrices = 30;
constexpr double kGapForTaskPrices = 0.003;

// A load is nearly level if its peak is within this many power steps of the simple bound.
constexpr double kNearlyLevelSteps = 2;
// A cheaper schedule is cheaper by a whole cost step. Asking for just less allows for rounding.
constexpr double kAlmostOneStep = 0.999;
// A floor above every peak, so that any schedule that fits will do. Infinity would mean no fit.
constexpr double kAnyPeak = 1e300;

// Runs the dynamic program, and takes its schedule.
void TryExactly(Attempt& attempt, ExactOptions options, WorkingSchedule& schedule, Budget& budget) {
  const bool named = attempt.kind != SolverKind::kAuto;
  options.kind = named ? attempt.kind : SolverKind::kEPlus;
  options.memory_limit_bytes = attempt.memory_limit_bytes;
  options.keep_pace = !named;
  Budget share(budget, named ? 1 : kExactShare);
  ExactResult result = SolveExactly(schedule.instance(), std::move(options), share);
  attempt.exact = result.outcome != ExactResult::kGaveUp;
  if (result.outcome == ExactResult::kOptimal) {
    schedule = WorkingSchedule(schedule.instance(), std::move(result.starts));
  }
}

// An algorithm that the caller named has the whole budget, so the steps around it get only a first
// round's work.
double StepWork(const Attempt& attempt) {
  return attempt.kind == SolverKind::kAuto ? kInfinity
                                           : kFirstEffort * attempt.part->instance.sweep_work;
}

void SearchPeak(Attempt& attempt, double floor_watts, WorkingSchedule& schedule, Budget& budget) {
  {
    Budget shaving(budget, kShavingShare);
    attempt.peak_weights = ShavePeak(schedule, floor_watts, attempt.random, shaving);
  }
  LowerPeak(schedule, floor_watts, attempt.random, budget);
}

// Where the load is nearly level, the last bumps yield sooner to the search for a lower peak.
void LevelLastBumps(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  const double level = SimplePeakBound(schedule.instance());
  const double peak = schedule.Peak();
  if (peak == level || peak > level + kNearlyLevelSteps * schedule.instance().power_step) return;
  WorkingSchedule trial = schedule;
  Budget share(budget, kLevellingShare);
  SearchPeak(attempt, level, trial, share);
  TakeBetterGroups(schedule, trial);
}

void SearchCost(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  LevelLastBumps(attempt, schedule, budget);
  WorkingSchedule trial = schedule;
  {
    Budget annealing(budget, kAnnealingShare);
    Anneal(trial, attempt.random, annealing);
  }
  TakeBetterGroups(schedule, trial);
  SolveNeighbourhoods(schedule, attempt.random, budget);
}

void NarrowGap(Attempt& attempt, const WorkingSchedule& schedule, Budget& budget) {
  const double cost = schedule.Cost();
  const double gap = cost - std::max(attempt.bound, attempt.part->cost_bound);
  if (attempt.prices->steps < kStepsBeforeTaskPrices || gap <= kGapForTaskPrices * std::abs(cost) ||
      !SuitsTaskPrices(schedule.instance()))
    return;
  Budget proof(budget, kTaskPriceShare, StepWork(attempt));
  Prices& prices = attempt.task_prices.emplace(attempt.part->task_prices);
  attempt.bound =
      std::max(attempt.bound, RaiseTaskPriceBound(schedule, *attempt.prices, prices, proof));
}

// Returns whether the schedule is proven optimal.
bool ProveCost(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  const Instance& instance = schedule.instance();
  Prices& prices = attempt.prices.emplace(attempt.part->prices);
  const double cost = schedule.Cost();
  const double tolerance = schedule.Tolerance();
  {
    Budget proof(budget, kCostBoundShare, StepWork(attempt));
    if (prices.best.empty()) attempt.bound = SolitaryBound(instance, proof);
    if (attempt.bound >= cost - tolerance) return true;
    attempt.bound = std::max(attempt.bound, RaiseCostBound(schedule, prices, proof));
    if (attempt.bound >= cost - tolerance) return true;
  }
  TryExactCost(attempt, prices, schedule, budget);
  if (!attempt.exact) NarrowGap(attempt, schedule, budget);
  return attempt.exact;
}

}  // namespace

void WorkOnFit(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  {
    Budget search(budget, kRepairShare, StepWork(attempt));
    RemoveOverload(schedule, attempt.random, search);
  }
  if (schedule.Fits() || !attempt.proves) return;
  {
    Budget proof(budget, kOverloadProofShare, StepWork(attempt));
    attempt.exact =
        SolitaryBound(schedule.instance(), proof) == kInfinity || ProveOverload(schedule, proof);
  }
  if (attempt.exact) return;
  TryExactly(attempt, {.objective = Objective::kPeak, .floor = kAnyPeak}, schedule, budget);
}

void WorkOnPeak(Attempt& attempt, double floor_watts, WorkingSchedule& schedule, Budget& budget) {
  if (attempt.proves) {
    Budget proof(budget, kPeakBoundShare, StepWork(attempt));
    attempt.bound = PeakBound(schedule, attempt.part->peak_weights, proof);
    floor_watts = std::max(floor_watts, attempt.bound);
  }
  if (attempt.proves && schedule.Peak() > floor_watts) {
    const double one_watt_lower = schedule.Peak() - 1;
    TryExactly(attempt,
               {.objective = Objective::kPeak, .ceiling = one_watt_lower, .floor = floor_watts},
               schedule, budget);
    if (attempt.exact && schedule.Peak() > floor_watts) attempt.bound = schedule.Peak();
  }
  if (attempt.exact) return;
  Budget search(budget, 1, StepWork(attempt));
  SearchPeak(attempt, floor_watts, schedule, search);
}

void TryExactCost(Attempt& attempt, const Prices& prices, WorkingSchedule& schedule,
                  Budget& budget) {
  const double tolerance = schedule.Tolerance();
  const double least_gain =
      std::max(tolerance, kAlmostOneStep * schedule.instance().cost_step - tolerance);
  TryExactly(attempt, {.ceiling = schedule.Cost() - least_gain, .prices = prices.best}, schedule,
             budget);
}

void WorkOnCost(Attempt& attempt, WorkingSchedule& schedule, Budget& budget) {
  {
    Budget descent(budget, kDescentShare, StepWork(attempt));
    Descend(schedule, descent);
  }
  if (attempt.proves && ProveCost(attempt, schedule, budget)) return;
  Budget search(budget, 1, StepWork(attempt));
  SearchCost(attempt, schedule, search);
}

}  // namespace gridlevel::offline
