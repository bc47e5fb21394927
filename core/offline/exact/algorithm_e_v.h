// Algorithm E^V (Liu, Liu and Wong, §6.2): the program of dynamic_program.h, with windows of two
// slots. The paper states it for jobs of one slot; it is exact for any durations.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_V_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_V_H_

#include <vector>

#include "core/offline/instance.h"

namespace gridlevel::offline {

// The ends of the windows, in order. The last window may have one slot.
std::vector<int> WindowsOfEV(const Instance& instance);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_V_H_
