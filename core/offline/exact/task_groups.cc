#include "core/offline/exact/task_groups.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace gridlevel::offline {

TaskGroups::TaskGroups(const Instance& instance) : members_(instance.size()) {
  std::iota(members_.begin(), members_.end(), 0);
  const auto before = [&](int a, int b) {
    const Task& x = instance.tasks[a];
    const Task& y = instance.tasks[b];
    const auto order =
        std::tie(x.release, x.latest, x.duration) <=> std::tie(y.release, y.latest, y.duration);
    if (order != 0) return order < 0;
    if (!std::ranges::equal(instance.DrawsOf(x), instance.DrawsOf(y)))
      return std::ranges::lexicographical_compare(instance.DrawsOf(x), instance.DrawsOf(y));
    return std::ranges::lexicographical_compare(instance.BlocksOf(x), instance.BlocksOf(y));
  };
  std::ranges::stable_sort(members_, before);
  for (auto first = members_.begin(); first != members_.end();) {
    const auto end = std::find_if(first, members_.end(), [&](int b) { return before(*first, b); });
    groups_.push_back({.task = instance.tasks[*first], .members = {first, end}});
    first = end;
  }
}

Starts TaskGroups::StartsOf(std::span<const Decision> latest_first) const {
  Starts starts(members_.size());
  std::vector<size_t> placed(groups_.size());
  for (const Decision& decision : latest_first) {
    const std::span<const int> members = groups_[decision.group].members;
    ++placed[decision.group];
    starts[members[members.size() - placed[decision.group]]] = decision.start;
  }
  return starts;
}

}  // namespace gridlevel::offline
