#include "core/offline/exact/windows.h"

namespace gridlevel::offline {

std::vector<int> CutWindows(const Instance& instance, SolverKind kind) {
  constexpr int kLongestEPlusWindow = 3;
  std::vector<bool> is_release(instance.slots() + 1);
  std::vector<bool> is_deadline(instance.slots() + 1);
  for (const Task& task : instance.tasks) {
    is_release[task.release] = true;
    is_deadline[task.deadline()] = true;
  }
  std::vector<int> ends;
  bool clique_ended = false;
  for (int slot = 1; slot < instance.slots(); ++slot) {
    const int length = slot - (ends.empty() ? 0 : ends.back());
    clique_ended = clique_ended || is_deadline[slot];
    bool cut = is_release[slot] || is_deadline[slot] || length == kLongestEPlusWindow;
    if (kind == SolverKind::kE) cut = clique_ended && is_release[slot];
    if (kind == SolverKind::kEV) cut = length == 2;
    if (!cut) continue;
    ends.push_back(slot);
    clique_ended = false;
  }
  ends.push_back(instance.slots());
  return ends;
}

}  // namespace gridlevel::offline
