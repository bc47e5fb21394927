// The three ways in which the exact algorithms cut time (Liu, Liu and Wong, §6.1.1, §6.1.4, §6.2).

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_WINDOWS_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_WINDOWS_H_

#include <vector>

#include "core/offline/instance.h"
#include "core/offline/solver.h"

namespace gridlevel::offline {

// The ends of the windows, in order; the last is the end of the instance. E cuts where a maximal
// clique of overlapping jobs begins, and E^V after every second slot. E+ cuts at every release and
// deadline, and again inside long windows, where merging states is cheaper than listing schedules.
std::vector<int> CutWindows(const Instance& instance, SolverKind kind);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_WINDOWS_H_
