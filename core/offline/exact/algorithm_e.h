// Algorithm E (Liu, Liu and Wong, §6.1.3): the program of dynamic_program.h, with one window for
// each maximal clique of tasks that may overlap (§6.1.1). Its time depends on the windows' lengths.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_H_

#include <vector>

#include "core/offline/instance.h"

namespace gridlevel::offline {

// The ends of the windows, in order. A maximal clique begins with the first release at or after a
// deadline.
std::vector<int> WindowsOfE(const Instance& instance);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_ALGORITHM_E_H_
