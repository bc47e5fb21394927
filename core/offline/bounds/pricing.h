// What the bounds on cost and on peak share: each task buys its cheapest start at a price per slot.

#ifndef GRIDLEVEL_CORE_OFFLINE_BOUNDS_PRICING_H_
#define GRIDLEVEL_CORE_OFFLINE_BOUNDS_PRICING_H_

#include <span>
#include <vector>

#include "core/offline/bounds/relaxation.h"
#include "core/offline/budget.h"
#include "core/offline/instance.h"

namespace gridlevel::offline {

// A sum, with the size of its terms, which bounds its rounding error.
struct Total {
  void Add(double term, double size) {
    value += term;
    magnitude += size;
  }
  double margin() const { return kRoundingMargin * magnitude; }
  double AtLeast() const { return static_cast<double>(value) - margin(); }

  long double value = 0;
  double magnitude = 0;
};

// Rounds the prices to multiples of a power of two so large that any sum of them is exact, and
// returns the sums of the first 0, 1, 2, … of them.
void SumExactly(std::vector<double>& prices, std::vector<double>& sums);

inline double PaymentAt(std::span<const Block> blocks, const double* sums_from_start) {
  double payment = 0;
  for (const Block& block : blocks) {
    payment += block.power * (sums_from_start[block.end] - sums_from_start[block.begin]);
  }
  return payment;
}

// The same on the zone and on the task's lanes, with the sums over all cells.
inline double PaymentAt(const Instance& instance, const Task& task, const double* sums, int start) {
  double payment = 0;
  instance.ForEachDraw(task, [&](int shift, int weight) {
    payment += weight * PaymentAt(instance.BlocksOf(task), sums + start + shift);
  });
  return payment;
}

// Puts every task at its cheapest start, with the load in `bought` and the payments added to
// `total`. False if the budget ends first. Where no price is negative, `hints` may give starts,
// which are kept if they are free.
bool Buy(const Instance& instance, const std::vector<double>& sums, std::span<const int> hints,
         Budget& budget, std::vector<double>& bought, Total& total);

// For each cell, the most load that the tasks can put there and that fits.
std::vector<double> MostLoad(const Instance& instance);

// Of all tasks, in watt-slots.
double Energy(const Instance& instance);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_BOUNDS_PRICING_H_
