#include "core/offline/exact/windows.h"

#include "core/offline/exact/algorithm_e.h"
#include "core/offline/exact/algorithm_e_plus.h"
#include "core/offline/exact/algorithm_e_v.h"

namespace gridlevel::offline {

std::vector<int> CutWindows(const Instance& instance, SolverKind kind) {
  if (kind == SolverKind::kE) return WindowsOfE(instance);
  if (kind == SolverKind::kEV) return WindowsOfEV(instance);
  return WindowsOfEPlus(instance);
}

}  // namespace gridlevel::offline
