// The time that zones follow. Thread-safe.

#ifndef GRIDLEVEL_SERVER_ENGINE_CLOCK_H_
#define GRIDLEVEL_SERVER_ENGINE_CLOCK_H_

#include <algorithm>

#include "absl/time/clock.h"
#include "core/sync/mutex.h"
#include "server/zone/zone.h"

namespace gridlevel {

class Clock {
 public:
  explicit Clock(ClockKind kind) : kind_(kind) {}

  ClockKind kind() const { return kind_; }

  absl::Time Now() const {
    if (kind_ == ClockKind::kReal) return absl::Now();
    const MutexLock lock(mutex_);
    return manual_;
  }

  // Moves a manual clock, never backwards.
  void AdvanceTo(absl::Time time) {
    const MutexLock lock(mutex_);
    manual_ = std::max(manual_, time);
  }

 private:
  const ClockKind kind_;
  mutable Mutex mutex_;
  absl::Time manual_ ABSL_GUARDED_BY(mutex_) = absl::UnixEpoch();
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_CLOCK_H_
