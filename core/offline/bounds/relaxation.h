// Lower bounds on the cost, by Lagrangian relaxation.
//
// Let each task buy its power at a price y per slot, and each slot sell any load x that it could
// really take. These prices are the Lagrange multipliers, and no tariff. For every y, no schedule
// costs less than
//
//   Σ over tasks of the cheapest start under y  +  Σ over slots of the least (cost(x) − y·x).
//
// A slot's loads are the multiples of the powers' greatest common divisor, from the least power up
// to its room, and zero. Good prices come from subgradient ascent.
//
// Each cell of a lane has a price too, which is never negative. Its tasks pay that as well, and it
// sells all its room at no cost.
//
// A step takes O(cells + starts). Prices are rounded so that their sums are exact; the rounding
// errors that remain are subtracted.

#ifndef GRIDLEVEL_CORE_OFFLINE_BOUNDS_RELAXATION_H_
#define GRIDLEVEL_CORE_OFFLINE_BOUNDS_RELAXATION_H_

#include <vector>

#include "core/offline/budget.h"
#include "core/offline/instance.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {

// Covers the rounding of a few operations, relative to the size of their terms.
inline constexpr double kRoundingMargin = 4e-15;

// The state of the ascent, which a later call continues.
struct Prices {
  std::vector<double> best;  // Empty before the first step.
  double bound = -kInfinity;
  double step_factor = 1;
  int steps = 0;
  int stalled = 0;
};

// The relaxation at one set of prices.
class Relaxation {
 public:
  explicit Relaxation(const Instance& instance);

  // The bound at `prices`, which are rounded in place; minus infinity if the budget ends first.
  double Evaluate(std::vector<double>& prices, Budget& budget);

  // These refer to the last evaluation.
  // What the task pays at `start`.
  double Payment(const Task& task, int start) const;
  // The least of cost(x) − y·x, and an x that has it.
  double SlotValue(int slot) const { return slot_value_[slot]; }
  double Sold(int slot) const { return sold_[slot]; }
  double Bought(int slot) const { return bought_[slot]; }
  // What was subtracted for rounding.
  double margin() const { return margin_; }

 private:
  const Instance& instance_;
  std::vector<double> most_;
  std::vector<double> price_sums_;
  std::vector<double> slot_value_;
  std::vector<double> sold_;
  std::vector<double> bought_;
  double margin_ = 0;
};

// The cost bound at one price for all slots. O(slots + tasks).
double EvenPriceBound(const Instance& instance);

// The sum of the tasks' stand-alone costs: the least that each adds when solitary, that is, with no
// other task on the grid. Since the cost is convex, sharing slots only adds to it.
// Infinite if a task fits nowhere; minus infinity if the budget ends first.
double SolitaryBound(const Instance& instance, Budget& budget);

// Improves `prices` until they prove `schedule` optimal, stop improving, or the budget ends.
// Returns their bound, rounded up to a cost that a schedule can have.
double RaiseCostBound(const WorkingSchedule& schedule, Prices& prices, Budget& budget);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_BOUNDS_RELAXATION_H_
