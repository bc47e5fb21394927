#include "core/offline/exact/dynamic_program.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <optional>
#include <span>
#include <tuple>
#include <utility>

#include "core/offline/bounds/relaxation.h"
#include "core/offline/exact/state_table.h"
#include "core/offline/exact/windows.h"
#include "core/offline/start_scanner.h"

namespace gridlevel::offline {
namespace {

// Limits the depth of recursion.
constexpr int kMaxWaiting = 1000;
// The share of the budget by which the program may fall behind its pace. Time gets more, since a
// busy machine can stall a thread.
constexpr double kWorkBurst = 0.03;
constexpr double kTimeBurst = 0.2;
// Prices prune nothing while the gap is more than the cost of this many tasks.
constexpr double kWidestUsefulGap = 20;

// Identical tasks.
struct Group {
  Task task;
  std::span<const int> members;
  // By start, from the release; only while the group is open. `solitary_from` is the least value
  // that a task can have alone at that start or later, and `surcharge` is what it pays under the
  // Lagrangian prices beyond its cheapest start.
  std::vector<double> solitary_from;
  std::vector<double> surcharge;
  std::vector<double> surcharge_from;
};

// What is known of a partial schedule.
struct Tally {
  double value;     // The cost or the peak of the started tasks.
  double solitary;  // For cost: the least that the waiting tasks add.
  double excess;    // The least by which any completion exceeds the Lagrangian bound.
};

void MinimizeFromEnd(std::vector<double>& values) {
  for (size_t i = values.size() - 1; i > 0; --i) values[i - 1] = std::min(values[i - 1], values[i]);
}

class Program {
 public:
  Program(const Instance& instance, ExactOptions options, Budget& budget)
      : instance_(instance),
        options_(std::move(options)),
        budget_(budget),
        for_cost_(options_.objective == Objective::kCost),
        load_(instance.slots()),
        unreleased_load_(PossibleLoad(instance)) {}

  ExactResult Run() {
    if (!GroupTasks() || !SetPrices()) return {ExactResult::kGaveUp};
    next_.Offer({}, {.value = for_cost_ ? 0 : options_.floor});
    const std::vector<int> ends = CutWindows(instance_, options_.kind);
    for (size_t window = 0; window < ends.size(); ++window) {
      std::swap(states_, next_);
      next_.Clear();
      begin_ = std::exchange(end_, ends[window]);
      if (options_.keep_pace) {
        // Unused budget carries over, but only up to a burst.
        const double allowance = 1.2 / ends.size();
        work_pace_ = std::min(work_pace_, budget_.WorkProgress() + kWorkBurst) + allowance;
        time_pace_ = std::min(time_pace_, budget_.Progress() + kTimeBurst) + allowance;
      }
      if (!OpenGroups()) return {ExactResult::kGaveUp};
      limit_ = options_.ceiling;
      if (for_cost_) limit_ = std::min(limit_ - unreleased_solitary_, DominatingCost());
      for (int state = 0; state < states_.size() && !gave_up_; ++state) Extend(state);
      if (gave_up_) return {ExactResult::kGaveUp};
      if (next_.size() == 0) return {ExactResult::kNoneWanted};
      CloseGroups();
    }
    Starts starts(instance_.size());
    for (int at = next_.entry(0).last_decision; at >= 0; at = decisions_[at].previous) {
      std::span<const int>& members = groups_[decisions_[at].group].members;
      starts[members.back()] = decisions_[at].start;
      members = members.first(members.size() - 1);
    }
    return {ExactResult::kOptimal, std::move(starts)};
  }

 private:
  struct Decision {
    int previous;
    int group;
    int start;
  };

  bool GroupTasks() {
    if (!budget_.Spend(int64_t{64} * instance_.size() + instance_.slots())) return false;
    order_.resize(instance_.size());
    std::iota(order_.begin(), order_.end(), 0);
    const auto before = [&](int a, int b) {
      const Task& x = instance_.tasks[a];
      const Task& y = instance_.tasks[b];
      const auto order =
          std::tie(x.release, x.latest, x.duration) <=> std::tie(y.release, y.latest, y.duration);
      if (order != 0) return order < 0;
      return std::ranges::lexicographical_compare(instance_.BlocksOf(x), instance_.BlocksOf(y));
    };
    std::ranges::stable_sort(order_, before);
    for (auto first = order_.begin(); first != order_.end();) {
      const auto end = std::find_if(first, order_.end(), [&](int b) { return before(*first, b); });
      groups_.push_back({.task = instance_.tasks[*first], .members = {first, end}});
      first = end;
    }
    if (!for_cost_) return true;
    for (const Group& group : groups_) {
      if (!budget_.Spend(Instance::ScanWork(group.task))) return false;
      unreleased_solitary_ +=
          std::ranges::min(scanner_.Costs(instance_, group.task, load_.data())) *
          static_cast<double>(group.members.size());
    }
    return true;
  }

  bool SetPrices() {
    if (!for_cost_ || options_.prices.empty()) return true;
    const double bound = relaxation_.emplace(instance_).Evaluate(options_.prices, budget_);
    excess_limit_ = options_.ceiling - bound + relaxation_->margin();
    if (excess_limit_ * instance_.size() > kWidestUsefulGap * std::abs(options_.ceiling)) {
      relaxation_.reset();
      excess_limit_ = kInfinity;
    }
    return bound > -kInfinity;
  }

  // Lets in the groups that are released before the window's end. The load is empty.
  bool OpenGroups() {
    carried_ = static_cast<int>(open_.size());
    for (; released_ < std::ssize(groups_) && groups_[released_].task.release < end_; ++released_) {
      Group& group = groups_[released_];
      const Task& task = group.task;
      const int count = static_cast<int>(group.members.size());
      open_.push_back(released_);
      open_tasks_ += count;
      open_bytes_ += OpenBytes(task);
      if (open_tasks_ > kMaxWaiting || !Continue(4 * Instance::ScanWork(task))) return false;
      reach_ = std::max(reach_, task.duration);

      group.solitary_from.assign(task.start_count(), 0);
      group.surcharge.assign(task.start_count(), 0);
      if (for_cost_) {
        const std::span<double> costs = scanner_.Costs(instance_, task, load_.data());
        std::ranges::copy(costs, group.solitary_from.begin());
        unreleased_solitary_ -= std::ranges::min(costs) * count;
      }
      if (relaxation_) {
        for (int i = 0; i < task.start_count(); ++i) {
          group.surcharge[i] = relaxation_->Payment(task, task.release + i);
        }
        const double least = std::ranges::min(group.surcharge);
        for (double& surcharge : group.surcharge) surcharge -= least;
      }
      group.surcharge_from = group.surcharge;
      MinimizeFromEnd(group.solitary_from);
      MinimizeFromEnd(group.surcharge_from);
      const double power = TallestPower(instance_.BlocksOf(task)) * count;
      for (int slot = task.release; slot < task.deadline(); ++slot) unreleased_load_[slot] -= power;
    }
    waiting_.resize(open_.size());
    load_end_ = std::min(instance_.slots(), end_ + reach_);
    return true;
  }

  void CloseGroups() {
    std::erase_if(open_, [&](int index) {
      Group& group = groups_[index];
      if (group.task.latest >= end_) return false;
      open_tasks_ -= static_cast<int>(group.members.size());
      open_bytes_ -= OpenBytes(group.task);
      group = {.task = group.task, .members = group.members};
      return true;
    });
    std::fill(load_.begin() + begin_, load_.begin() + load_end_, 0);
  }

  static int64_t OpenBytes(const Task& task) { return int64_t{24} * task.start_count(); }

  bool Continue(int64_t work) {
    gave_up_ = gave_up_ || !budget_.Spend(work);
    if (budget_.spent() >= next_check_) {
      next_check_ = budget_.spent() + 1000;
      // A vector that grows holds its old and its new memory for a moment.
      const int64_t bytes = states_.bytes() + 3 * next_.bytes() + open_bytes_ +
                            static_cast<int64_t>(decisions_.size() * sizeof(Decision));
      gave_up_ = gave_up_ || bytes > options_.memory_limit_bytes ||
                 budget_.WorkProgress() > work_pace_ || budget_.Progress() > time_pace_;
    }
    return !gave_up_;
  }

  // A key holds the waiting count of each open group, then (slot, load) wherever the load changes.
  void Unpack(int state) {
    const std::span<const double> key = states_.key(state);
    for (int i = 0; i < std::ssize(open_); ++i) {
      waiting_[i] = static_cast<int>(i < carried_ ? key[i] : groups_[open_[i]].members.size());
    }
    int slot = begin_;
    double level = 0;
    for (size_t i = carried_; i < key.size(); i += 2) {
      for (; slot < key[i]; ++slot) load_[slot] = level;
      level = key[i + 1];
    }
    std::fill(load_.begin() + slot, load_.begin() + load_end_, level);
    Continue(load_end_ - begin_ + std::ssize(open_) + 16);
  }

  void Pack() {
    key_.clear();
    for (int i = 0; i < std::ssize(open_); ++i) {
      if (groups_[open_[i]].task.latest >= end_) key_.push_back(waiting_[i]);
    }
    double level = 0;
    for (int slot = end_; slot <= load_end_; ++slot) {
      const double load = slot < load_end_ ? load_[slot] : 0;
      if (load == level) continue;
      key_.push_back(slot);
      key_.push_back(level = load);
    }
  }

  // A cost within which the released tasks can surely all run, whatever the others do. A partial
  // schedule that must cost more is part of no optimal one.
  double DominatingCost() {
    int best_state = -1;
    double best_cost = kInfinity;
    double best_estimate = kInfinity;
    for (int state = 0; state < states_.size() && !gave_up_; ++state) {
      Unpack(state);
      double cost = states_.entry(state).value;
      for (int slot = begin_; slot < load_end_; ++slot) {
        const double load = load_[slot];
        if (load == 0 || unreleased_load_[slot] == 0) continue;
        cost += load + unreleased_load_[slot] > instance_.room[slot]
                    ? kInfinity
                    : instance_.Added(slot, unreleased_load_[slot], load) -
                          instance_.SlotCost(slot, load);
      }
      // Waiting tasks will probably collide with something.
      const double solitary = WaitingTally().solitary;
      const double estimate = cost + solitary + 0.5 * std::abs(solitary);
      if (estimate < best_estimate) {
        std::tie(best_state, best_cost, best_estimate) = std::tuple(state, cost, estimate);
      }
    }
    if (best_state < 0) return kInfinity;
    Unpack(best_state);
    return CompleteGreedily(best_cost);
  }

  // Adds the waiting tasks of the unpacked state on top of all load that may still come.
  double CompleteGreedily(double cost) {
    int end = load_end_;
    for (const int group : open_) end = std::max(end, groups_[group].task.deadline());
    end = std::min(end, end_ + 8 * reach_);
    worst_load_.resize(instance_.slots());
    for (int slot = begin_; slot < end; ++slot) {
      worst_load_[slot] = load_[slot] + unreleased_load_[slot];
    }
    double magnitude = std::abs(cost);
    for (int i = 0; i < std::ssize(open_); ++i) {
      Task task = groups_[open_[i]].task;
      task.release = std::max(task.release, begin_);
      task.latest = std::min(task.latest, end - task.duration);
      for (int left = waiting_[i]; left > 0 && Continue(Instance::ScanWork(task)); --left) {
        const std::span<double> costs = scanner_.FittingCosts(instance_, task, worst_load_.data());
        const int best = IndexOfLeast(costs);
        cost += costs[best];
        magnitude += std::abs(costs[best]);
        AddLoad(task, task.release + best, 1, worst_load_);
      }
    }
    return cost + 1e-10 * magnitude;
  }

  void AddLoad(const Task& task, int start, double sign, std::vector<double>& load) const {
    for (const Block& block : instance_.BlocksOf(task)) {
      for (int slot = start + block.begin; slot < start + block.end; ++slot) {
        load[slot] += sign * block.power;
      }
    }
  }

  // The least that the waiting tasks of the unpacked state contribute.
  Tally WaitingTally() const {
    Tally tally{};
    for (int i = 0; i < std::ssize(open_); ++i) {
      const Group& group = groups_[open_[i]];
      const int first = std::max(0, begin_ - group.task.release);
      tally.solitary += waiting_[i] * group.solitary_from[first];
      tally.excess += waiting_[i] * group.surcharge_from[first];
    }
    return tally;
  }

  // Whether another state is as good as the unpacked one, with the same load, although it has
  // already run one more task. That task would add at least what it adds to this load.
  bool Overtaken(int state) {
    key_.assign(states_.key(state).begin(), states_.key(state).end());
    for (int i = 0; i < carried_; ++i) {
      if (key_[i] == 0) continue;
      Continue(std::ssize(key_));
      --key_[i];
      const int rival = states_.Find(key_);
      ++key_[i];
      if (rival < 0) continue;
      const double lead = states_.entry(rival).value - states_.entry(state).value;
      Task task = groups_[open_[i]].task;
      if (lead <= groups_[open_[i]].solitary_from[begin_ - task.release]) return true;
      if (!for_cost_ || task.latest >= begin_ + reach_) continue;
      task.release = begin_;
      Continue(Instance::ScanWork(task));
      if (lead <= std::ranges::min(scanner_.Costs(instance_, task, load_.data()))) return true;
    }
    return false;
  }

  void Extend(int state) {
    Unpack(state);
    if (Overtaken(state)) return;
    const StateTable::Entry& entry = states_.entry(state);
    Tally tally = WaitingTally();
    tally.value = entry.value;
    tally.excess += entry.excess;
    last_decision_ = entry.last_decision;
    Choose(0, begin_, tally);
  }

  bool Promising(const Tally& tally) const {
    return tally.value + tally.solitary <= limit_ && tally.excess <= excess_limit_;
  }

  // Decides the waiting tasks of the open groups from `position` on. Identical tasks start in
  // order, so the next of this group starts no earlier than `from`.
  void Choose(int position, int from, const Tally& tally) {
    if (gave_up_ || !Promising(tally)) return;
    for (; position < std::ssize(open_) && waiting_[position] == 0; ++position) from = begin_;
    if (position == std::ssize(open_)) return Record(tally);

    const Group& group = groups_[open_[position]];
    const Task& task = group.task;
    const int first = std::max(0, begin_ - task.release);
    const int last_start = std::min(task.latest, end_ - 1);
    --waiting_[position];
    for (int start = std::max(from, task.release); start <= last_start && Continue(2); ++start) {
      Tally started{
          tally.value, tally.solitary - group.solitary_from[first],
          tally.excess - group.surcharge_from[first] + group.surcharge[start - task.release]};
      if (started.excess > excess_limit_) continue;
      started.value = ValueWith(task, start, tally.value);
      if (started.value == kInfinity || !Promising(started)) continue;
      AddLoad(task, start, 1, load_);
      path_.push_back({.group = open_[position], .start = start});
      Choose(position, start, started);
      path_.pop_back();
      AddLoad(task, start, -1, load_);
    }
    const int waiting = ++waiting_[position];
    if (task.latest < end_) return;
    const int next = end_ - task.release;
    Choose(position + 1, begin_,
           {tally.value,
            tally.solitary + waiting * (group.solitary_from[next] - group.solitary_from[first]),
            tally.excess + waiting * (group.surcharge_from[next] - group.surcharge_from[first])});
  }

  // Infinite if the task does not fit.
  double ValueWith(const Task& task, int start, double value) {
    Continue(2 * int64_t{task.duration} + 4);
    double added = 0;
    for (const Block& block : instance_.BlocksOf(task)) {
      for (int slot = start + block.begin; slot < start + block.end; ++slot) {
        const double load = load_[slot] + block.power;
        if (load > instance_.room[slot]) return kInfinity;
        if (for_cost_) {
          added += instance_.Added(slot, load_[slot], block.power);
        } else {
          value = std::max(value, instance_.base[slot] + load);
        }
      }
    }
    return value + added;
  }

  double SlotExcess(int slot) const {
    return instance_.SlotCost(slot, load_[slot]) - options_.prices[slot] * load_[slot] -
           relaxation_->SlotValue(slot);
  }

  // Every waiting task is decided, and the loads in the window are final.
  void Record(Tally tally) {
    if (!Continue(2 * (load_end_ - begin_ + std::ssize(open_)) + 24)) return;
    double settled_excess = 0;
    if (relaxation_) {
      for (int slot = begin_; slot < end_; ++slot) tally.excess += SlotExcess(slot);
      settled_excess = tally.excess;
      // A later slot that is already fuller than its best load can only get worse.
      for (int slot = end_; slot < load_end_; ++slot) {
        if (load_[slot] > relaxation_->Sold(slot)) tally.excess += SlotExcess(slot);
      }
      if (tally.excess > excess_limit_) return;
      for (int i = 0; i < std::ssize(open_); ++i) {
        const Group& group = groups_[open_[i]];
        if (waiting_[i] == 0) continue;
        settled_excess -= waiting_[i] * group.surcharge_from[end_ - group.task.release];
      }
    }
    Pack();
    StateTable::Entry* const entry =
        next_.Offer(key_, {tally.value, settled_excess, last_decision_});
    if (entry == nullptr) return;
    for (Decision decision : path_) {
      decision.previous = std::exchange(entry->last_decision, static_cast<int>(decisions_.size()));
      decisions_.push_back(decision);
    }
  }

  const Instance& instance_;
  ExactOptions options_;
  Budget& budget_;
  const bool for_cost_;
  StartScanner scanner_;
  std::optional<Relaxation> relaxation_;
  double excess_limit_ = kInfinity;

  std::vector<int> order_;
  std::vector<Group> groups_;  // By release.
  int released_ = 0;
  std::vector<int> open_;  // The groups that may start in this window.
  int carried_ = 0;        // How many of them were open before it.
  int open_tasks_ = 0;
  int64_t open_bytes_ = 0;
  int reach_ = 0;  // The longest duration so far.

  // The window, and the end of the slots that tasks started in it can use.
  int begin_ = 0;
  int end_ = 0;
  int load_end_ = 0;
  double limit_ = kInfinity;
  StateTable states_;
  StateTable next_;
  std::deque<Decision> decisions_;

  // The partial schedule in hand.
  std::vector<double> load_;
  std::vector<int> waiting_;
  std::vector<Decision> path_;
  int last_decision_ = -1;
  std::vector<double> key_;

  std::vector<double> unreleased_load_;
  double unreleased_solitary_ = 0;
  std::vector<double> worst_load_;

  double work_pace_ = kInfinity;
  double time_pace_ = kInfinity;
  int64_t next_check_ = 0;
  bool gave_up_ = false;
};

}  // namespace

ExactResult SolveExactly(const Instance& instance, ExactOptions options, Budget& budget) {
  // Finding this out by running the program would take a sort of all tasks.
  if (instance.size() > int64_t{kMaxWaiting} * instance.slots() / 4) return {ExactResult::kGaveUp};
  return Program(instance, std::move(options), budget).Run();
}

}  // namespace gridlevel::offline
