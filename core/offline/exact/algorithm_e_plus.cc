#include "core/offline/exact/algorithm_e_plus.h"

namespace gridlevel::offline {

std::vector<int> WindowsOfEPlus(const Instance& instance) {
  // The configurations of a window multiply with its length, and only a boundary filters them.
  constexpr int kLongestWindow = 3;
  std::vector<bool> is_boundary(instance.slots() + 1);
  for (const Task& task : instance.tasks) {
    is_boundary[task.release] = true;
    is_boundary[task.deadline()] = true;
  }
  std::vector<int> ends;
  int begin = 0;
  for (int slot = 1; slot < instance.slots(); ++slot) {
    if (is_boundary[slot] || slot - begin == kLongestWindow) {
      ends.push_back(slot);
      begin = slot;
    }
  }
  ends.push_back(instance.slots());
  return ends;
}

}  // namespace gridlevel::offline
