// Whether steady loads would fit under a zone's limits if all ran at once. It only reads.

#ifndef GRIDLEVEL_SERVER_ZONE_LOAD_CHECK_H_
#define GRIDLEVEL_SERVER_ZONE_LOAD_CHECK_H_

#include <cstdint>
#include <optional>

#include "gridlevel/v1/meter.pb.h"
#include "server/zone/zone.h"

namespace gridlevel {

inline constexpr int kMaxCheckedLoads = 10'000;

// Adds to `work`, in the units of Zone::work().
std::optional<Rejection> CheckLoads(const Zone& zone, const v1::LoadCheck& check,
                                    v1::LoadsChecked& out, int64_t& work);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_LOAD_CHECK_H_
