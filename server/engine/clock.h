// The time that zones follow. Thread-safe.

#ifndef GRIDLEVEL_SERVER_ENGINE_CLOCK_H_
#define GRIDLEVEL_SERVER_ENGINE_CLOCK_H_

#include <algorithm>
#include <mutex>

#include "absl/time/clock.h"
#include "server/zone/zone.h"

namespace gridlevel {

class Clock {
 public:
  explicit Clock(ClockKind kind) : kind_(kind) {}

  ClockKind kind() const { return kind_; }

  absl::Time Now() const {
    if (kind_ == ClockKind::kReal) return absl::Now();
    const std::scoped_lock lock(mutex_);
    return manual_;
  }

  // Moves a manual clock, never backwards.
  void AdvanceTo(absl::Time time) {
    const std::scoped_lock lock(mutex_);
    manual_ = std::max(manual_, time);
  }

 private:
  const ClockKind kind_;
  mutable std::mutex mutex_;
  absl::Time manual_ = absl::UnixEpoch();
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_CLOCK_H_
