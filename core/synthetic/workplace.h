// Synthetic workplaces: invented drivers who misjudge, the same for the same seed.
//
// Most come on weekday mornings and stay the day; some come at noon for a few hours. Each has a
// habit of asking for more than the car takes, and of naming a departure that is early or late. Now
// and then one is called away. The figures are plausible, and are not fitted to any data.

#ifndef GRIDLEVEL_CORE_SYNTHETIC_WORKPLACE_H_
#define GRIDLEVEL_CORE_SYNTHETIC_WORKPLACE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "core/model/timed_request.h"

namespace gridlevel {

struct WorkplaceOptions {
  uint64_t seed = 1;
  int64_t drivers = 60;
  int64_t days = 7;
  absl::CivilDay first_day{2027, 1, 4};
  absl::TimeZone timezone;
};

// All times are whole quarters of an hour. A car needs no more than its driver asks for, and no
// more than it could get in its stay, stated and real.
struct SyntheticVisit {
  std::string id;
  std::string meter;
  TimedRequest request;  // Of one stage.
  absl::Time departure;
  absl::Duration need;
};

// By release.
std::vector<SyntheticVisit> GenerateWorkplace(const WorkplaceOptions& options);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SYNTHETIC_WORKPLACE_H_
