// Merges identical tasks. It makes no difference which of them takes which start, so the dynamic
// program only counts how many of each group still wait.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_TASK_GROUPS_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_TASK_GROUPS_H_

#include <span>
#include <vector>

#include "core/offline/instance.h"

namespace gridlevel::offline {

struct TaskGroup {
  Task task;
  std::span<const int> members;
};

// One task of a group starts.
struct Decision {
  int group;
  int start;
};

class TaskGroups {
 public:
  explicit TaskGroups(const Instance& instance);
  TaskGroups(const TaskGroups&) = delete;
  TaskGroups& operator=(const TaskGroups&) = delete;

  // By release.
  std::span<const TaskGroup> all() const { return groups_; }

  // `latest_first` holds one decision for each task.
  Starts StartsOf(std::span<const Decision> latest_first) const;

 private:
  std::vector<int> members_;
  std::vector<TaskGroup> groups_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_TASK_GROUPS_H_
