// Where a value of the model becomes a number in the solver's arrays, and back. See instance.h.

#ifndef GRIDLEVEL_CORE_OFFLINE_CONVERSIONS_H_
#define GRIDLEVEL_CORE_OFFLINE_CONVERSIONS_H_

#include <cstdint>

#include "core/model/units.h"

namespace gridlevel::offline {

inline double ToDouble(Watts power) { return static_cast<double>(power.value); }
inline double ToDouble(Slots length) { return static_cast<double>(length.value); }
inline int ToInt(Slots length) { return static_cast<int>(length.value); }
inline Watts ToWatts(double whole_watts) { return Watts(static_cast<int64_t>(whole_watts)); }

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_CONVERSIONS_H_
