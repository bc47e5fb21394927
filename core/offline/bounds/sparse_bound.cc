#include "core/offline/bounds/sparse_bound.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/offline/conversions.h"
#include "core/offline/stepped_load.h"

namespace gridlevel::offline {
namespace {

// Relative margins for rounding: in sums of doubles over all jobs, and in one job's cost, which is
// summed in long doubles.
constexpr double kSumMargin = 1e-9;
constexpr double kJobMargin = 1e-14;

template <typename T>
T Lowest(const StepSeries<T>& series) {
  T lowest = series.initial();
  for (const auto& step : series.steps()) lowest = std::min(lowest, step.value);
  return lowest;
}

}  // namespace

double SparseBound(std::span<const Job> jobs, std::span<const int> members, const Grid& grid,
                   Budget& budget) {
  const bool for_peak = grid.objective == Objective::kPeak;
  if (members.empty()) return for_peak ? -kInfinity : 0;
  SlotRange span{kEndOfTime, Slot(-kEndOfTime.value)};
  double energy = 0;
  Watts tallest;
  for (const int member : members) {
    const Job& job = jobs[member];
    span = {std::min(span.begin, job.release), std::max(span.end, job.deadline)};
    energy += job.profile.energy();
    tallest = std::max(tallest, job.profile.peak());
  }
  const double mean_watts = energy / ToDouble(span.length());
  const double base_watts = ToDouble(Lowest(grid.base_load));
  if (for_peak) {
    return base_watts + std::max(ToDouble(tallest), std::ceil(mean_watts * (1 - kSumMargin)));
  }

  // Load adds the least on the lowest base load and at the lowest price.
  const double watt_price = grid.cost.PriceFactor() * Lowest(grid.price);
  const auto at_best = [&](Slots length, double watts) {
    const double added = grid.cost.Flatness(base_watts + watts) - grid.cost.Flatness(base_watts);
    const double margin = kSumMargin * (std::abs(added) + std::abs(watt_price) * watts);
    return ToDouble(length) * (added + watt_price * watts - margin);
  };
  if (budget.Ended()) return at_best(span.length(), mean_watts);
  const SteppedLoad empty;
  double stand_alone = 0;
  for (const int member : members) {
    const Job& job = jobs[member];
    const std::vector<CandidateStart> candidates = ListCandidateStarts(
        job, job.release, grid, grid.cost, empty, budget, StepSeries(kUnlimited));
    if (candidates.empty()) {
      for (const Stage& stage : job.profile.stages()) {
        stand_alone += at_best(stage.duration, ToDouble(stage.power));
      }
      continue;
    }
    const auto cost = [](const CandidateStart& candidate) {
      return static_cast<double>(candidate.increase.cost);
    };
    const double least = cost(std::ranges::min(candidates, {}, cost));
    stand_alone += least - kJobMargin * std::abs(least);
  }
  return std::max(stand_alone, at_best(span.length(), mean_watts));
}

}  // namespace gridlevel::offline
