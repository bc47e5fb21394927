// Chooses among the windows of E, E+ and E^V, which are all that tells the three apart.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_WINDOWS_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_WINDOWS_H_

#include <vector>

#include "core/offline/instance.h"
#include "core/offline/solver.h"

namespace gridlevel::offline {

// The ends of the windows, in order: the paper's boundaries b_2 to b_(k+1). The last is the end of
// the instance. kAuto has the windows of E+.
std::vector<int> CutWindows(const Instance& instance, SolverKind kind);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_WINDOWS_H_
