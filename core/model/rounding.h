// Division that treats slots before the epoch like those after it.

#ifndef GRIDLEVEL_CORE_MODEL_ROUNDING_H_
#define GRIDLEVEL_CORE_MODEL_ROUNDING_H_

#include <cstdint>

namespace gridlevel {

// The divisor must be positive.
inline int64_t FloorDivide(int64_t dividend, int64_t divisor) {
  return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_ROUNDING_H_
