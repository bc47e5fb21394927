// Synthetic neighbourhoods: invented homes with invented habits, the same for the same seed.
//
// About half of the homes charge a car, mostly overnight; most run a dishwasher in the evening, and
// a washing machine now and then; some heat water. Weekends are later and looser. The figures are
// plausible for northern Europe, and are not fitted to any data.

#ifndef GRIDLEVEL_CORE_SYNTHETIC_NEIGHBOURHOOD_H_
#define GRIDLEVEL_CORE_SYNTHETIC_NEIGHBOURHOOD_H_

#include <cstdint>
#include <string>
#include <vector>

#include "core/model/timed_request.h"
#include "core/model/timed_series.h"

namespace gridlevel {

struct NeighbourhoodOptions {
  uint64_t seed = 1;
  int64_t homes = 100;
  int64_t days = 7;
  // If above zero, homes are added until there are this many requests.
  int64_t requests = 0;
  absl::CivilDay first_day{2027, 1, 4};
  absl::TimeZone timezone;
};

struct SyntheticRequest {
  std::string id;
  TimedRequest request;
};

struct Neighbourhood {
  int64_t homes = 0;
  std::vector<SyntheticRequest> requests;  // By release.
  // In quarters of an hour and in hours, until two days after the last. Some homes have solar
  // panels.
  TimedSeries base_load;
  TimedSeries prices;
};

Neighbourhood GenerateNeighbourhood(const NeighbourhoodOptions& options);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SYNTHETIC_NEIGHBOURHOOD_H_
