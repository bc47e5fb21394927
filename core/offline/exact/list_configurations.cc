#include "core/offline/exact/list_configurations.h"

#include <algorithm>

#include "core/offline/fit.h"

namespace gridlevel::offline {
namespace {

// Units of work, for each thing that a step looks at and for the step itself.
constexpr int64_t kWorkPerItem = 2;
constexpr int64_t kValueSetUpWork = 4;
constexpr int64_t kFilterWork = 24;

}  // namespace

void ConfigurationLister::ListConfigurations(const StateTable::Entry& row, double ceiling) {
  window_ = clique_.window();
  groups_ = clique_.size();
  ceiling_ = ceiling;
  reduced_cost_limit_ = reduced_costs_.limit();
  last_decision_ = row.last_decision;
  Valuation valuation = configuration_.ValueOfWaiting();
  valuation.value = row.value;
  valuation.reduced_cost += row.excess;
  Decide(0, window_.begin, valuation);
}

bool ConfigurationLister::IsPromising(const Valuation& valuation) const {
  return valuation.value + valuation.stand_alone <= ceiling_ &&
         valuation.reduced_cost <= reduced_cost_limit_;
}

// Decides the waiting tasks of the groups from `position` on. Identical tasks start in order, so
// the next of this group starts no earlier than `from`.
void ConfigurationLister::Decide(int position, int from, const Valuation& valuation) {
  if (limits_.gave_up() || !IsPromising(valuation)) return;
  while (position < groups_ && configuration_.waiting(position) == 0) {
    ++position;
    from = window_.begin;
  }
  if (position == groups_) {
    Finish(valuation);
    return;
  }
  const OpenGroup& group = clique_[position];
  const Task& task = group.task;
  const int waiting = configuration_.waiting(position);
  const int first = std::max(0, window_.begin - task.release);

  // Either one more task of the group starts in the window,
  configuration_.SetWaiting(position, waiting - 1);
  const int last_start = std::min(task.latest, window_.end - 1);
  for (int start = std::max(from, task.release); start <= last_start; ++start) {
    if (!limits_.Continue(kWorkPerItem)) break;
    Valuation started = valuation;
    started.reduced_cost -= group.reduced_cost_from[first];
    started.reduced_cost += group.reduced_cost[start - task.release];
    if (started.reduced_cost > reduced_cost_limit_) continue;
    started.stand_alone -= group.stand_alone_from[first];
    started.value = ValueWith(task, start, valuation.value);
    if (started.value == kInfinity || !IsPromising(started)) continue;
    configuration_.AddLoad(task, start);
    decisions_.push_back({.group = group.index, .start = start});
    Decide(position, start, started);
    decisions_.pop_back();
    configuration_.RemoveLoad(task, start);
  }
  configuration_.SetWaiting(position, waiting);

  // or the rest of it waits for a later one.
  if (task.latest < window_.end) return;
  const int next = window_.end - task.release;
  Valuation deferred = valuation;
  deferred.stand_alone += waiting * (group.stand_alone_from[next] - group.stand_alone_from[first]);
  deferred.reduced_cost +=
      waiting * (group.reduced_cost_from[next] - group.reduced_cost_from[first]);
  Decide(position + 1, window_.begin, deferred);
}

// Infinite if the task does not fit.
inline double ConfigurationLister::ValueWith(const Task& task, int start, double value) {
  limits_.Continue(kWorkPerItem * task.duration * (1 + task.draw_count) + kValueSetUpWork);
  const std::vector<double>& load = configuration_.load();
  if (!FitsOnLanes(instance_, task, start, load.data())) return kInfinity;
  double added = 0;
  for (const Block& block : instance_.BlocksOf(task)) {
    for (int slot = start + block.begin; slot < start + block.end; ++slot) {
      if (!FitsOnTop(instance_, slot, load[slot], block.power)) return kInfinity;
      if (for_cost_) {
        added += instance_.Added(slot, load[slot], block.power);
      } else {
        value = std::max(value, instance_.base[slot] + (load[slot] + block.power));
      }
    }
  }
  return value + added;
}

// Every waiting task is decided, and the loads in the window are final.
void ConfigurationLister::Finish(const Valuation& valuation) {
  const int items = clique_.cell_count() + groups_;
  if (!limits_.Continue(kWorkPerItem * items + kFilterWork)) return;
  StateTable::Entry entry{.value = valuation.value, .last_decision = last_decision_};
  if (reduced_costs_.prunes()) {
    const std::optional<double> settled = SettledReducedCost(valuation.reduced_cost);
    if (!settled) return;
    entry.excess = *settled;
  }
  tables_.FilterTable(configuration_.Pack(), entry, decisions_);
}

// The reduced cost of the started tasks and of the slots up to the window's end, or nothing if no
// completion can stay within the limit.
std::optional<double> ConfigurationLister::SettledReducedCost(double reduced_cost) const {
  const std::vector<double>& load = configuration_.load();
  for (int slot = window_.begin; slot < window_.end; ++slot) {
    reduced_cost += reduced_costs_.OfLoad(slot, load[slot]);
  }
  double at_least = reduced_cost;
  for (int slot = window_.end; slot < window_.load_end; ++slot) {
    if (reduced_costs_.IsAboveBestLoad(slot, load[slot])) {
      at_least += reduced_costs_.OfLoad(slot, load[slot]);
    }
  }
  if (at_least > reduced_cost_limit_) return std::nullopt;
  for (int i = 0; i < groups_; ++i) {
    const int waiting = configuration_.waiting(i);
    if (waiting == 0) continue;
    reduced_cost -= waiting * clique_[i].reduced_cost_from[window_.end - clique_[i].task.release];
  }
  return reduced_cost;
}

}  // namespace gridlevel::offline
