#include "core/offline/exact/algorithm_e.h"

namespace gridlevel::offline {

std::vector<int> WindowsOfE(const Instance& instance) {
  std::vector<bool> is_release(instance.slots() + 1);
  std::vector<bool> is_deadline(instance.slots() + 1);
  for (const Task& task : instance.tasks) {
    is_release[task.release] = true;
    is_deadline[task.deadline()] = true;
  }
  std::vector<int> ends;
  bool clique_ended = false;
  for (int slot = 1; slot < instance.slots(); ++slot) {
    if (is_deadline[slot]) clique_ended = true;
    if (clique_ended && is_release[slot]) {
      ends.push_back(slot);
      clique_ended = false;
    }
  }
  ends.push_back(instance.slots());
  return ends;
}

}  // namespace gridlevel::offline
