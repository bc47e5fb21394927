// When two costs count as equal. Each tolerance is relative to the size of the terms compared.

#ifndef GRIDLEVEL_CORE_OFFLINE_TOLERANCES_H_
#define GRIDLEVEL_CORE_OFFLINE_TOLERANCES_H_

namespace gridlevel::offline {

// For whole schedules, and so for `Solution::optimal`: some hundreds of roundings of a double.
inline constexpr double kEqualCosts = 1e-13;

// A descent takes only larger gains, so that rounding does not send it round in circles.
inline constexpr double kLeastDescentGain = 1e-12;

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_TOLERANCES_H_
