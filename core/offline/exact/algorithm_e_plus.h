// Algorithm E+ (Liu, Liu and Wong, §6.1.4): the program of dynamic_program.h, with a boundary at
// every release and deadline.
//
// The paper's E+ lists only as many starts in a window as its jobs can use, so that the length of
// the window costs nothing. Here ShortenedHorizon has removed the other slots beforehand.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_PLUS_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_PLUS_H_

#include <vector>

#include "core/offline/instance.h"

namespace gridlevel::offline {

// The ends of the windows, in order. Long windows are cut again, which Observation 16 allows.
std::vector<int> WindowsOfEPlus(const Instance& instance);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_PLUS_H_
