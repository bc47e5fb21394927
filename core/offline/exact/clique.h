// The paper's window D_i and its clique C_i, as they move from left to right. A task leaves the
// clique after its last start rather than at its deadline: from then on it is only load.
//
// A task's stand-alone cost is what it adds with no other task on the grid. The cost is convex, so
// it adds at least that much to any schedule.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_CLIQUE_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_CLIQUE_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "core/model/grid.h"
#include "core/offline/budget.h"
#include "core/offline/exact/limits.h"
#include "core/offline/exact/reduced_costs.h"
#include "core/offline/exact/task_groups.h"
#include "core/offline/instance.h"
#include "core/offline/start_scanner.h"

namespace gridlevel::offline {

struct WindowBounds {
  int begin = 0;
  int end = 0;
  int load_end = 0;  // No task that starts before `end` runs in or after this slot.
};

// A group of the clique. The arrays are by start, from the release, and zero for the peak.
struct OpenGroup {
  Task task;
  int index;  // In TaskGroups.
  int size;
  std::vector<double> reduced_cost;
  // The least at that start or any later one.
  std::vector<double> reduced_cost_from;
  std::vector<double> stand_alone_from;
};

class Clique {
 public:
  // Limits the depth of recursion in ListConfigurations.
  static constexpr int kMaxTasks = 1000;

  Clique(const Instance& instance, std::span<const TaskGroup> groups, Objective objective);

  // Call this before the first window. False if the budget ends first.
  bool SumStandAloneCosts(Budget& budget);

  // Moves on to the window that ends at `end`. False if the program must give up.
  bool Advance(int end, const ReducedCosts& reduced_costs, ExactLimits& limits);

  const WindowBounds& window() const { return window_; }
  // Calls visit(begin, end) for the zone's cells in these slots, and then for those of each lane
  // that a released task may still use.
  void ForEachCellRange(int begin, int end, const auto& visit) const {
    visit(begin, end);
    for (const Lane* lane : lanes_) {
      const int first = std::max(begin, lane->begin);
      const int last = std::min(end, lane->end);
      if (first < last) visit(first + lane->shift, last + lane->shift);
    }
  }
  // About how many cells a configuration has.
  int cell_count() const {
    return (window_.load_end - window_.begin) * (1 + static_cast<int>(lanes_.size()));
  }
  int size() const { return static_cast<int>(open_.size()); }
  const OpenGroup& operator[](int position) const { return open_[position]; }
  // The first this many groups were in the previous clique too.
  int carried() const { return carried_; }
  // Among all tasks released so far.
  int longest_duration() const { return longest_duration_; }
  int64_t bytes() const { return bytes_; }

  // Of the tasks released after the window: the most that they can put on each cell, and the sum of
  // their least stand-alone costs.
  const std::vector<double>& unreleased_load() const { return unreleased_load_; }
  double unreleased_cost() const { return unreleased_cost_; }

 private:
  void CloseGroups();
  void Open(int index, const ReducedCosts& reduced_costs);
  std::span<double> StandAloneCosts(const Task& task);

  const Instance& instance_;
  const std::span<const TaskGroup> groups_;
  const bool for_cost_;
  const std::vector<double> no_load_;
  StartScanner scanner_;

  WindowBounds window_;
  std::vector<OpenGroup> open_;
  std::vector<const Lane*> lanes_;
  size_t lanes_begun_ = 0;
  int carried_ = 0;
  int released_ = 0;
  int task_count_ = 0;
  int longest_duration_ = 0;
  int64_t bytes_ = 0;
  std::vector<double> unreleased_load_;
  double unreleased_cost_ = 0;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_CLIQUE_H_
