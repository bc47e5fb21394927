// What the status page may know: zones' figures and load, wherever they are served, and nothing
// about any meter. The methods block, and are thread-safe.

#ifndef GRIDLEVEL_SERVER_API_ZONE_READER_H_
#define GRIDLEVEL_SERVER_API_ZONE_READER_H_

#include "absl/status/statusor.h"
#include "gridlevel/v1/operator.pb.h"

namespace gridlevel {

class ZoneReader {
 public:
  virtual ~ZoneReader() = default;
  virtual absl::StatusOr<v1::ListZonesResponse> ListZones(const v1::ListZonesRequest& request) = 0;
  virtual absl::StatusOr<v1::GetZoneResponse> GetZone(const v1::GetZoneRequest& request) = 0;
  virtual absl::StatusOr<v1::GetLoadResponse> GetLoad(const v1::GetLoadRequest& request) = 0;
  // The circuits name their meters, which must not be shown.
  virtual absl::StatusOr<v1::ListCircuitsResponse> ListCircuits(
      const v1::ListCircuitsRequest& request) = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_API_ZONE_READER_H_
