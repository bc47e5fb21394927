#include "core/offline/exact/dynamic_program.h"

#include <algorithm>
#include <utility>

#include "core/model/invariant.h"
#include "core/offline/exact/clique.h"
#include "core/offline/exact/configuration.h"
#include "core/offline/exact/dominance.h"
#include "core/offline/exact/limits.h"
#include "core/offline/exact/list_configurations.h"
#include "core/offline/exact/reduced_costs.h"
#include "core/offline/exact/tables.h"
#include "core/offline/exact/task_groups.h"
#include "core/offline/exact/windows.h"
#include "core/offline/fit.h"
#include "core/offline/recount.h"
#include "core/offline/working_schedule.h"

namespace gridlevel::offline {
namespace {

// Sorting the tasks into groups.
constexpr int64_t kGroupingWorkPerTask = 64;
// With more tasks than this for each slot, windows of a few slots already overfill a clique.
constexpr int64_t kMaxTasksPerSlot = Clique::kMaxTasks / 4;

// Algorithm 1 of the paper; with other windows, Algorithms 2 and 3.
class DynamicProgram {
 public:
  DynamicProgram(const Instance& instance, ExactOptions options, Budget& budget)
      : instance_(instance),
        options_(std::move(options)),
        budget_(budget),
        groups_(instance),
        clique_(instance, groups_.all(), options_.objective),
        tables_(for_cost() ? 0 : options_.floor),
        limits_(budget, options_.memory_limit_bytes,
                [this] { return tables_.bytes() + clique_.bytes(); }),
        reduced_costs_(instance),
        configuration_(instance, clique_, limits_),
        dominance_(instance, options_.objective, clique_, configuration_, limits_),
        lister_(instance, options_.objective, clique_, reduced_costs_, configuration_, tables_,
                limits_) {}

  ExactResult Run() {
    if (!PrepareBounds()) return {ExactResult::kGaveUp};
    const std::vector<int> ends = CutWindows(instance_, options_.kind);
    for (const int end : ends) {
      tables_.NextWindow();
      if (options_.keep_pace) limits_.PaceNextWindow(ends.size());
      if (!clique_.Advance(end, reduced_costs_, limits_)) return {ExactResult::kGaveUp};
      ConcatenateTables();
      if (limits_.gave_up()) return {ExactResult::kGaveUp};
      if (tables_.filtered().size() == 0) return {ExactResult::kNoneWanted};
    }
    // With nothing waiting or running, all rows are equivalent, and one is left.
    const StateTable::Entry& best = tables_.filtered().entry(0);
    Starts starts = groups_.StartsOf(tables_.DecisionsOf(best));
    GRIDLEVEL_INVARIANT(FitsAndHasValue(starts, best.value));
    return {ExactResult::kOptimal, std::move(starts)};
  }

 private:
  bool for_cost() const { return options_.objective == Objective::kCost; }

  // False if the budget ends first.
  bool PrepareBounds() {
    if (!clique_.SumStandAloneCosts(budget_)) return false;
    if (!for_cost() || options_.prices.empty()) return true;
    return reduced_costs_.SetPrices(std::move(options_.prices), options_.ceiling, budget_);
  }

  // ConcatenateTables (§6.1.3). Each row of T_left is extended by its own share of T_right, which
  // ListConfigurations makes on the spot and passes on to FilterTable.
  void ConcatenateTables() {
    const StateTable& left = tables_.left();
    double ceiling = options_.ceiling;
    if (for_cost()) {
      ceiling = std::min(ceiling - clique_.unreleased_cost(), dominance_.DominatingCost(left));
    }
    for (int row = 0; row < left.size() && !limits_.gave_up(); ++row) {
      configuration_.Unpack(left.key(row));
      if (!dominance_.IsDominated(left, row)) lister_.ListConfigurations(left.entry(row), ceiling);
    }
  }

  bool FitsAndHasValue(const Starts& starts, double value) const {
    const WorkingSchedule schedule(instance_, starts);
    double peak = options_.floor;
    for (int slot = 0; slot < instance_.slots(); ++slot) {
      // The program never looks at a slot in which no task runs.
      const double load = schedule.load()[slot];
      if (load == 0) continue;
      if (!LoadFits(instance_, slot, load)) return false;
      peak = std::max(peak, instance_.base[slot] + load);
    }
    for (int cell = instance_.slots(); cell < instance_.cells(); ++cell) {
      if (!LoadFits(instance_, cell, schedule.load()[cell])) return false;
    }
    return for_cost() ? HasCost(schedule, value) : peak == value;
  }

  const Instance& instance_;
  ExactOptions options_;
  Budget& budget_;
  const TaskGroups groups_;
  Clique clique_;
  Tables tables_;
  ExactLimits limits_;
  ReducedCosts reduced_costs_;
  Configuration configuration_;
  Dominance dominance_;
  ConfigurationLister lister_;
};

}  // namespace

ExactResult SolveExactly(const Instance& instance, ExactOptions options, Budget& budget) {
  // Finding this out by running the program would take a sort of all tasks.
  if (instance.size() > kMaxTasksPerSlot * instance.slots()) return {ExactResult::kGaveUp};
  if (!budget.Spend(kGroupingWorkPerTask * instance.size() + instance.slots())) {
    return {ExactResult::kGaveUp};
  }
  return DynamicProgram(instance, std::move(options), budget).Run();
}

}  // namespace gridlevel::offline
