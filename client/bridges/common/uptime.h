// The clock for timeouts. Times, in contrast, are a zone's, whose clock may be manual.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_UPTIME_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_UPTIME_H_

#include <chrono>

#include "absl/time/time.h"

namespace gridlevel::bridge {

inline absl::Duration Uptime() {
  return absl::FromChrono(std::chrono::steady_clock::now().time_since_epoch());
}

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_UPTIME_H_
