#include "core/offline/bounds/peak_bound.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/offline/bounds/ascent.h"
#include "core/offline/bounds/pricing.h"
#include "core/offline/fit.h"

namespace gridlevel::offline {
namespace {

// How far below the highest slot another may be and still get a first weight, as a share of the
// highest one's load. The width of the bottleneck is unknown, so several scales are tried.
constexpr std::array kFirstDepths = {0.03, 0.1, 0.01, 0.3};

// The least value of base plus a multiple of the power step that is at least `peak`.
double RoundPeakUp(const Instance& instance, double peak) {
  peak = std::ceil(peak);
  if (instance.power_step == 1) return peak;
  double least = kInfinity;
  for (const double base : instance.base) {
    const double steps = std::max(0.0, std::ceil((peak - base) / instance.power_step));
    least = std::min(least, base + steps * instance.power_step);
  }
  return least;
}

// Minus the most load that fits, and minus infinity where there is no limit.
std::vector<double> OffsetsOfRoom(const Instance& instance) {
  std::vector<double> offset = MostLoad(instance);
  for (int cell = 0; cell < instance.cells(); ++cell) {
    offset[cell] = HasLimit(instance, cell) ? -offset[cell] : -kInfinity;
  }
  return offset;
}

// A bound on the highest of offset plus load in the first `slots` cells, where that is at most zero
// in the others. Stops once it is above `enough`.
double HighestLoadBound(const WorkingSchedule& schedule, const std::vector<double>& offset,
                        int slots, const std::vector<double>& hint, double enough, Budget& budget) {
  const Instance& instance = schedule.instance();
  const int cells = instance.cells();
  std::vector<double> level(slots);
  for (int slot = 0; slot < slots; ++slot) level[slot] = offset[slot] + schedule.load()[slot];
  const double highest = std::ranges::max(level);

  Prices prices;
  Ascent ascent(prices);
  std::vector<double> weights(cells);
  std::vector<double> sums;
  std::vector<double> slopes;
  const auto evaluate = [&] {
    SumExactly(weights, sums);
    Total total;
    if (sums[slots] == 0) return false;
    if (!Buy(instance, sums, schedule.starts(), budget, slopes, total)) return false;
    for (int cell = 0; cell < cells; ++cell) {
      if (weights[cell] == 0) continue;
      total.Add(weights[cell] * offset[cell], weights[cell] * std::abs(offset[cell]));
    }
    ascent.Record(weights, total.AtLeast() / sums[slots]);
    return prices.bound <= enough;
  };

  // The first weights are even, on the slots around the highest one that come close to it.
  const int top = static_cast<int>(std::ranges::max_element(level) - level.begin());
  const int longest = std::ranges::max(instance.tasks, {}, &Task::window).window();
  for (const int reach : {longest / 2, slots}) {
    for (const double depth : kFirstDepths) {
      for (int slot = 0; slot < slots; ++slot) {
        const bool high = level[slot] >= highest - depth * schedule.load()[top];
        weights[slot] = high && std::abs(slot - top) <= reach ? 1 : 0;
      }
      if (!evaluate()) return prices.bound;
    }
  }
  if (!hint.empty() && std::ranges::max(hint) > 0) {
    weights = hint;
    weights.resize(cells);
    if (!evaluate()) return prices.bound;
  }
  weights = prices.best;
  while (!ascent.converged() && evaluate()) {
    slopes.resize(cells);
    for (int cell = 0; cell < cells; ++cell) {
      slopes[cell] += offset[cell] - (cell < slots ? prices.bound : 0);
      if (weights[cell] == 0) slopes[cell] = std::max(0.0, slopes[cell]);
    }
    if (!ascent.Step(slopes, (highest - prices.bound) * sums[slots], weights)) break;
    for (double& weight : weights) weight = std::max(0.0, weight / sums[slots]);
  }
  return prices.bound;
}

}  // namespace

double SimplePeakBound(const Instance& instance) {
  const auto [lowest, highest] = std::ranges::minmax(instance.base);
  Total total;
  const double energy = Energy(instance);
  total.Add(energy, energy);
  for (const double base : instance.base) total.Add(base, std::abs(base));
  return RoundPeakUp(instance, std::max({highest, lowest + TallestPower(instance.blocks),
                                         total.AtLeast() / instance.slots()}));
}

double PeakBound(const WorkingSchedule& schedule, const std::vector<double>& hint, Budget& budget) {
  const Instance& instance = schedule.instance();
  // The highest peak below the schedule's that a schedule can have.
  double next_lower = -kInfinity;
  const double peak = schedule.Peak();
  for (const double base : instance.base) {
    const double steps = std::ceil((peak - base) / instance.power_step) - 1;
    next_lower = std::max(next_lower, base + steps * instance.power_step);
  }
  std::vector<double> offset = instance.lanes.empty() ? instance.base : OffsetsOfRoom(instance);
  std::ranges::copy(instance.base, offset.begin());
  return RoundPeakUp(
      instance, HighestLoadBound(schedule, offset, instance.slots(), hint, next_lower, budget));
}

bool ProveOverload(const WorkingSchedule& schedule, Budget& budget) {
  const Instance& instance = schedule.instance();
  return instance.limited &&
         HighestLoadBound(schedule, OffsetsOfRoom(instance), instance.cells(), {}, 0, budget) > 0;
}

}  // namespace gridlevel::offline
