#include "core/offline/exact/algorithm_e_v.h"

namespace gridlevel::offline {

std::vector<int> WindowsOfEV(const Instance& instance) {
  constexpr int kWindowLength = 2;
  std::vector<int> ends;
  for (int end = kWindowLength; end < instance.slots(); end += kWindowLength) ends.push_back(end);
  ends.push_back(instance.slots());
  return ends;
}

}  // namespace gridlevel::offline
