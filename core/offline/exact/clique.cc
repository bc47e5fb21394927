#include "core/offline/exact/clique.h"

#include <algorithm>
#include <utility>

namespace gridlevel::offline {
namespace {

// Opening a group fills its arrays, which is counted as this many scans of its starts.
constexpr int kScansToOpen = 4;

int64_t OpenBytes(const Task& task) {
  constexpr int64_t kArrays = 3;  // Those of OpenGroup.
  return kArrays * int64_t{sizeof(double)} * task.start_count();
}

void MinimizeFromEnd(std::vector<double>& values) {
  for (size_t i = values.size() - 1; i > 0; --i) values[i - 1] = std::min(values[i - 1], values[i]);
}

}  // namespace

Clique::Clique(const Instance& instance, std::span<const TaskGroup> groups, Objective objective)
    : instance_(instance),
      groups_(groups),
      for_cost_(objective == Objective::kCost),
      no_load_(for_cost_ ? instance.slots() : 0),
      unreleased_load_(PossibleLoad(instance)) {}

bool Clique::SumStandAloneCosts(Budget& budget) {
  if (!for_cost_) return true;
  for (const TaskGroup& group : groups_) {
    if (!budget.Spend(Instance::ScanWork(group.task))) return false;
    const double least = std::ranges::min(StandAloneCosts(group.task));
    unreleased_cost_ += least * static_cast<double>(group.members.size());
  }
  return true;
}

bool Clique::Advance(int end, const ReducedCosts& reduced_costs, ExactLimits& limits) {
  CloseGroups();
  carried_ = size();
  for (; released_ < std::ssize(groups_) && groups_[released_].task.release < end; ++released_) {
    const TaskGroup& group = groups_[released_];
    task_count_ += static_cast<int>(group.members.size());
    if (task_count_ > kMaxTasks) return false;
    bytes_ += OpenBytes(group.task);
    if (!limits.Continue(kScansToOpen * Instance::ScanWork(group.task))) return false;
    Open(released_, reduced_costs);
  }
  std::erase_if(lanes_, [&](const Lane* lane) { return lane->end <= window_.end; });
  while (lanes_begun_ < instance_.lanes.size() && instance_.lanes[lanes_begun_].begin < end) {
    lanes_.push_back(&instance_.lanes[lanes_begun_++]);
  }
  window_ = {.begin = window_.end,
             .end = end,
             .load_end = std::min(instance_.slots(), end + longest_duration_)};
  return true;
}

void Clique::CloseGroups() {
  const auto has_started = [&](const OpenGroup& group) { return group.task.latest < window_.end; };
  for (const OpenGroup& group : open_) {
    if (!has_started(group)) continue;
    task_count_ -= group.size;
    bytes_ -= OpenBytes(group.task);
  }
  std::erase_if(open_, has_started);
}

void Clique::Open(int index, const ReducedCosts& reduced_costs) {
  const Task& task = groups_[index].task;
  OpenGroup group{.task = task,
                  .index = index,
                  .size = static_cast<int>(groups_[index].members.size()),
                  .reduced_cost = reduced_costs.OfStarts(task)};
  group.reduced_cost_from = group.reduced_cost;
  MinimizeFromEnd(group.reduced_cost_from);

  group.stand_alone_from.resize(task.start_count());
  if (for_cost_) {
    std::ranges::copy(StandAloneCosts(task), group.stand_alone_from.begin());
    MinimizeFromEnd(group.stand_alone_from);
    unreleased_cost_ -= group.stand_alone_from.front() * group.size;
  }

  const double power = TallestPower(instance_.BlocksOf(task)) * group.size;
  instance_.ForEachDraw(task, [&](int shift, int weight) {
    for (int slot = task.release; slot < task.deadline(); ++slot)
      unreleased_load_[slot + shift] -= weight * power;
  });
  longest_duration_ = std::max(longest_duration_, task.duration);
  open_.push_back(std::move(group));
}

std::span<double> Clique::StandAloneCosts(const Task& task) {
  return scanner_.Costs(instance_, task, no_load_.data());
}

}  // namespace gridlevel::offline
