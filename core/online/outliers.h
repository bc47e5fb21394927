// Finds the requests that a policy must not learn from, such as one that gave watts for kilowatts.
//
// It keeps the few most powerful recent requests. An outlier is far above the middle one of those,
// so a handful of giants cannot vouch for each other, while large loads that keep coming become
// ordinary. A giant among a zone's first requests is found once there are others to compare it
// with. O(1) for each request.

#ifndef GRIDLEVEL_CORE_ONLINE_OUTLIERS_H_
#define GRIDLEVEL_CORE_ONLINE_OUTLIERS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/online/policy.h"

namespace gridlevel {

class Outliers {
 public:
  struct Request {
    JobId id;
    Outline job;
    int64_t number;  // In the order of arrival.
    bool is_outlier = false;
  };

  // Returns the requests that are now found to be outliers: this one, earlier ones, or mostly none.
  std::vector<Request> Note(JobId id, const Outline& job);
  // Returns the job's entry, if it was among the most powerful.
  std::optional<Request> Remove(JobId id);

  // Whether an outlier that may be running in `slot` would make up much of `load`.
  bool MayExplain(Slot slot, double load) const;

 private:
  std::vector<Request> strongest_;  // By falling power.
  int64_t count_ = 0;
  int64_t next_expiry_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_OUTLIERS_H_
