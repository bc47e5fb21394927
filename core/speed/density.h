// Work per step, in a form whose sums do not depend on their order and never exceed the true sum.
// In floating point, nine ninths come to more than one.

#ifndef GRIDLEVEL_CORE_SPEED_DENSITY_H_
#define GRIDLEVEL_CORE_SPEED_DENSITY_H_

#include <cstdint>

namespace gridlevel {

// Fixed point with 60 bits of fraction, rounded down.
__extension__ using Density = __int128;

inline constexpr Density kUnitDensity = Density{1} << 60;

inline Density DensityOf(int64_t work, int64_t steps) { return work * kUnitDensity / steps; }

inline int64_t CeilDensity(Density density) {
  return static_cast<int64_t>((density + kUnitDensity - 1) / kUnitDensity);
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SPEED_DENSITY_H_
