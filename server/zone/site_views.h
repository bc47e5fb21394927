// A zone's circuits, series and measurements as the API shows them. These only read.

#ifndef GRIDLEVEL_SERVER_ZONE_SITE_VIEWS_H_
#define GRIDLEVEL_SERVER_ZONE_SITE_VIEWS_H_

#include <vector>

#include "absl/status/status.h"
#include "gridlevel/v1/operator.pb.h"
#include "server/zone/zone.h"

namespace gridlevel {

absl::Status GetSeries(const Zone& zone, const v1::GetSeriesRequest& request,
                       v1::GetSeriesResponse* out);
absl::Status ListCircuits(const Zone& zone, const v1::ListCircuitsRequest& request,
                          v1::ListCircuitsResponse* out);

void DescribeMeasurements(const Zone& zone, v1::ZoneStatus& status);

// The circuits of as many whole levels from the top as have at most `most` together, without their
// meters.
std::vector<v1::CircuitStatus> UpperCircuits(const Zone& zone, size_t most);

// Over all limits that have bookings, those of phases and meters too.
struct FullestLimits {
  double planned_fullness = 0;
  int64_t overloaded = 0;
  int64_t looked_at = 0;
};
FullestLimits FindFullest(const Zone& zone);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_SITE_VIEWS_H_
