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

// Starts with their load. The instance must outlive it.
class Plan {
 public:
  Plan(const Instance& instance, Starts starts);

  const Instance& instance() const { return *instance_; }
  const Starts& starts() const { return starts_; }
  const std::vector<double>& load() const { return load_; }

  // Takes a task's load out, until it is placed again.
  void Lift(int task) { AddLoad(task, -1); }
  void Place(int task, int start) {
    starts_[task] = start;
    AddLoad(task, 1);
  }
  void Move(int task, int start) {
    Lift(task);
    Place(task, start);
  }
  // What a lifted task would add at `start`; infinite if it does not fit.
  double CostAt(int task, int start) const;

  double Cost() const;
  // Costs that differ by less than this count as equal.
  double Tolerance() const;
  double Peak() const;
  bool Fits() const;

 private:
  void AddLoad(int task, double sign) {
    double* const load = load_.data() + starts_[task];
    for (const Block& block : instance_->BlocksOf(instance_->tasks[task])) {
      const double power = sign * block.power;
      for (int slot = block.begin; slot < block.end; ++slot) load[slot] += power;
    }
  }

  const Instance* instance_;
  Starts starts_;
  std::vector<double> load_;
};

// Sums a function over the slots that a task would use, for all its starts in O(window).
class StartScanner {
 public:
  // Element i is the sum of `term(slot, power)` for the start `release + i`. It is valid until the
  // next call.
  template <typename Term>
  std::span<double> Scan(const Instance& instance, const Task& task, Term term) {
    const int count = task.start_count();
    if (std::ssize(prefix_) <= task.window()) {
      prefix_.resize(task.window() + 1);
      sums_.resize(task.window());
    }
    double* const prefix = prefix_.data();
    double* const sums = sums_.data();
    bool first = true;
    for (const Block& block : instance.BlocksOf(task)) {
      const int from = task.release + block.begin;
      const int length = block.end - block.begin;
      const double power = block.power;
      double sum = 0;
      for (int i = 0; i < length - 1; ++i) prefix[i + 1] = sum += term(from + i, power);
      for (int i = 0; i < count; ++i) {
        prefix[i + length] = sum += term(from + i + length - 1, power);
        sums[i] = (first ? 0 : sums[i]) + (sum - prefix[i]);
      }
      first = false;
    }
    return {sums, static_cast<size_t>(count)};
  }

  // What the task adds to `load` at each start.
  std::span<double> Costs(const Instance& instance, const Task& task, const double* load);
  // The same, and infinite where it does not fit.
  std::span<double> FittingCosts(const Instance& instance, const Task& task, const double* load);

 private:
  std::vector<double> prefix_;
  std::vector<double> sums_;
};

// The first of the least.
inline int IndexOfLeast(std::span<const double> values) {
  // Unlike std::min_element, this compiles to a loop without branches.
  int best = 0;
  double least = kInfinity;
  for (int i = 0; i < std::ssize(values); ++i) {
    best = values[i] < least ? i : best;
    least = std::min(least, values[i]);
  }
  return best;
}

// For each slot, the most load that the tasks could put there.
std::vector<double> PossibleLoad(const Instance& instance);
double MeanPower(const Instance& instance);
double TallestPower(std::span<const Block> blocks);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_INSTANCE_H_
