// The solver's working form of a problem: slots count from zero and every series is an array.
// Loads are whole watts in doubles, which is exact up to 9 PW.

#ifndef GRIDLEVEL_CORE_OFFLINE_INSTANCE_H_
#define GRIDLEVEL_CORE_OFFLINE_INSTANCE_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "core/offline/budget.h"

namespace gridlevel::offline {

// A stage that draws power, from `begin` to `end` slots after its job's start.
struct Block {
  friend auto operator<=>(const Block&, const Block&) = default;

  int begin;
  int end;
  double power;
};

struct Task {
  int deadline() const { return latest + duration; }
  int window() const { return deadline() - release; }
  int start_count() const { return latest - release + 1; }
  bool Allows(int start) const { return release <= start && start <= latest; }

  int release;
  int latest;  // The last start.
  int duration;
  int first_block;
  int block_count;
};

using Starts = std::vector<int>;

// A cost here is what scheduled load adds to the cost of the base load alone.
struct Instance {
  int slots() const { return static_cast<int>(base.size()); }
  int size() const { return static_cast<int>(tasks.size()); }
  std::span<const Block> BlocksOf(const Task& task) const {
    return {blocks.data() + task.first_block, static_cast<size_t>(task.block_count)};
  }
  // The work of looking once at every start of the task.
  static int64_t ScanWork(const Task& task) {
    return int64_t{task.window()} * task.block_count + 16;
  }

  double Flatness(double total) const {
    if (one_sided && total < 0) return 0;
    if (alpha == 2) return flatness_weight * total * total;
    const double size = std::abs(total);
    if (alpha == 3) return flatness_weight * size * size * size;
    return flatness_weight * (alpha == 1.5 ? size * std::sqrt(size) : std::pow(size, alpha));
  }
  // What `power` adds to a slot that already has `load` scheduled.
  double Added(int slot, double load, double power) const {
    const double total = base[slot] + load;
    if (quadratic()) return power * (flatness_weight * (2 * total + power) + price[slot]);
    return Flatness(total + power) - Flatness(total) + price[slot] * power;
  }
  double SlotCost(int slot, double load) const { return Added(slot, 0, load); }

  bool quadratic() const { return alpha == 2 && !one_sided; }

  // Fills in the derived fields.
  void Prepare();
  // Lowers the room so that base plus scheduled load stays at or below `peak`.
  void LimitPeak(double peak);

  std::vector<Task> tasks;  // By release.
  std::vector<Block> blocks;
  std::vector<double> base;
  std::vector<double> price;  // The cost of a watt for a slot.
  std::vector<double> room;   // The most scheduled load; may be infinite.
  double alpha = 2;
  double flatness_weight = 1;
  bool one_sided = false;  // For shaving peaks, at α = 2: a negative total costs nothing.

  // Derived.
  bool limited = false;   // Whether any room is finite.
  double power_step = 0;  // Divides every load.
  double least_power = 0;
  double cost_step = 0;   // Divides the difference between any two schedules' costs; may be 0.
  double sweep_work = 0;  // ScanWork of all tasks, and a look at every slot.
};

// The tasks whose windows may hold a slot: a range of indices that includes all that do.
class TasksBySlot {
 public:
  explicit TasksBySlot(const Instance& instance);

  int first(int slot) const { return first_[slot]; }
  int count(int slot) const { return end_[slot] - first_[slot]; }

 private:
  std::vector<int> first_;
  std::vector<int> end_;
};

// For each slot, the most load that the tasks could put there.
std::vector<double> PossibleLoad(const Instance& instance);
double MeanPower(const Instance& instance);
double TallestPower(std::span<const Block> blocks);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_INSTANCE_H_
