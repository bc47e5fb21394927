// The solver's working form of a problem: every series is an array, and a job is a task.
//
// Units. The inner loops index arrays by slot and multiply loads, and the released types have bare
// fields, so whatever lives in or beside these arrays has no unit type:
//
//   - An int slot, start, release, latest, begin or end is a Slot, counted from the first one here.
//   - An int duration, window or length is in Slots.
//   - A double power, load, base, room, peak or floor is in whole Watts, exact up to 9 PW.
//   - A double cost, or a price times a power, is in W^α, as in core/model/cost.h.
//
// Code that deals with the model uses Slot, Slots and Watts, and converts at its edge.
//
// Circuits. An array of loads or room has a cell for each slot of the zone, and then the cells of
// each lane: a stretch of slots on one limit of one circuit.

#ifndef GRIDLEVEL_CORE_OFFLINE_INSTANCE_H_
#define GRIDLEVEL_CORE_OFFLINE_INSTANCE_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "core/model/cost.h"
#include "core/offline/budget.h"

namespace gridlevel::offline {

// A stage that draws power, from `begin` to `end` slots after its job's start.
struct Block {
  friend auto operator<=>(const Block&, const Block&) = default;

  int begin;
  int end;
  double power;
};

// A job, in the form of the arrays.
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
  int first_draw = 0;
  int draw_count = 0;
};

// From slot `begin` to `end`, in the cells that are `shift` further on.
struct Lane {
  int begin;
  int end;
  int shift;
  std::vector<int> tasks;
};

// A task puts its power, times the weight, on a lane.
struct LaneDraw {
  friend auto operator<=>(const LaneDraw&, const LaneDraw&) = default;

  int lane;
  int shift;  // The lane's.
  int weight;
};

using Starts = std::vector<int>;

// A cost here is what scheduled load adds to the cost of the base load alone.
struct Instance {
  int slots() const { return static_cast<int>(base.size()); }
  int size() const { return static_cast<int>(tasks.size()); }
  std::span<const Block> BlocksOf(const Task& task) const {
    return {blocks.data() + task.first_block, static_cast<size_t>(task.block_count)};
  }
  int cells() const { return lanes.empty() ? slots() : static_cast<int>(room.size()); }
  std::span<const LaneDraw> DrawsOf(const Task& task) const {
    return {draws.data() + task.first_draw, static_cast<size_t>(task.draw_count)};
  }
  // Calls visit(shift, weight) for the zone, and for each lane that the task is on.
  void ForEachDraw(const Task& task, const auto& visit) const {
    visit(0, 1);
    for (const LaneDraw& draw : DrawsOf(task)) visit(draw.shift, draw.weight);
  }
  // For a cell after the zone's.
  int LaneOf(int cell) const;

  // The work of looking once at every start of the task.
  static int64_t ScanWork(const Task& task) {
    constexpr int kSetUpWork = 16;
    return int64_t{task.window()} * task.block_count * (1 + task.draw_count) + kSetUpWork;
  }

  double Flatness(double total) const {
    if (one_sided && total < 0) return 0;
    return CostModel{alpha, flatness_weight}.Flatness(total);
  }
  // What `power` adds to a slot that already has `load` scheduled.
  double Added(int slot, double load, double power) const {
    const double total = base[slot] + load;
    if (one_sided) return Flatness(total + power) - Flatness(total) + price[slot] * power;
    return CostModel{alpha, flatness_weight}.Added(total, power, price[slot]);
  }
  double SlotCost(int slot, double load) const { return Added(slot, 0, load); }

  bool quadratic() const { return alpha == 2 && !one_sided; }

  // Fills in the derived fields.
  void Prepare();
  // Lowers the room so that base plus scheduled load stays at or below the peak.
  void LimitPeak(double peak_watts);

  std::vector<Task> tasks;  // By release.
  std::vector<Block> blocks;
  std::vector<double> base;
  std::vector<double> price;  // The cost of a watt for a slot.
  std::vector<double> room;   // The most load in each cell; may be infinite. Ask it through fit.h.
  double alpha = 2;
  double flatness_weight = 1;
  bool one_sided = false;  // For shaving peaks, at α = 2: a negative total costs nothing.

  // Derived.
  bool limited = false;   // Whether any room is finite.
  double power_step = 0;  // Divides every load.
  double least_power = 0;
  double cost_step = 0;   // Divides the difference between any two schedules' costs; may be 0.
  double sweep_work = 0;  // One sweep: ScanWork of all tasks, and a look at every cell.

  std::vector<Lane> lanes;  // By their beginning, which is also the order of their cells.
  std::vector<LaneDraw> draws;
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

// For each cell, the most load that the tasks could put there.
std::vector<double> PossibleLoad(const Instance& instance);
double MeanPower(const Instance& instance);
double TallestPower(std::span<const Block> blocks);

namespace detail {

// Adds a task's blocks to `load` if `sign` is 1, and takes them out if it is −1.
inline void AddLoad(std::span<const Block> blocks, int start, double sign,
                    std::vector<double>& load) {
  double* const from_start = load.data() + start;
  for (const Block& block : blocks) {
    const double power = sign * block.power;
    for (int slot = block.begin; slot < block.end; ++slot) from_start[slot] += power;
  }
}

// Not inline, so that the callers of the next stay small where there are no circuits.
void AddLoadOnLanes(const Instance& instance, const Task& task, int start, double sign,
                    std::vector<double>& load);

// On the zone and on the task's lanes.
inline void AddLoad(const Instance& instance, const Task& task, int start, double sign,
                    std::vector<double>& load) {
  AddLoad(instance.BlocksOf(task), start, sign, load);
  if (task.draw_count > 0) AddLoadOnLanes(instance, task, start, sign, load);
}

}  // namespace detail

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_INSTANCE_H_
