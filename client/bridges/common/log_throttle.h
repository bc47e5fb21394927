// Keeps a crowd of like records from flooding the log.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_LOG_THROTTLE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_LOG_THROTTLE_H_

#include <algorithm>

#include "client/bridges/common/uptime.h"

namespace gridlevel::bridge {

class LogThrottle {
 public:
  // Whether to log one more now.
  bool Allows() {
    const absl::Duration now = Uptime();
    if (rested_at_ > now + kBurst * kBetweenLines) return false;
    rested_at_ = std::max(rested_at_, now) + kBetweenLines;
    return true;
  }

 private:
  static constexpr absl::Duration kBetweenLines = absl::Seconds(1);
  static constexpr int kBurst = 30;

  absl::Duration rested_at_;  // The uptime at which a whole burst may be logged again.
};

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_LOG_THROTTLE_H_
