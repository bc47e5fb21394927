// A token bucket for each meter, kept as the time at which it is full again.

#ifndef GRIDLEVEL_SERVER_ENGINE_RATE_LIMITER_H_
#define GRIDLEVEL_SERVER_ENGINE_RATE_LIMITER_H_

#include <algorithm>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/time/time.h"

namespace gridlevel {

class RateLimiter {
 public:
  RateLimiter(int64_t per_second, int64_t burst)
      : interval_(absl::Seconds(1) / per_second), depth_(interval_ * burst) {}

  bool Allow(const std::string& meter_id, absl::Time now) {
    if (full_at_.size() >= sweep_at_size_) {
      absl::erase_if(full_at_, [&](const auto& bucket) { return bucket.second <= now; });
      sweep_at_size_ = 2 * full_at_.size() + 1024;
    }
    absl::Time& full_at =
        full_at_.try_emplace(absl::Hash<std::string>()(meter_id), now).first->second;
    const absl::Time next = std::max(full_at, now) + interval_;
    if (next - now > depth_) return false;
    full_at = next;
    return true;
  }

 private:
  const absl::Duration interval_;
  const absl::Duration depth_;
  absl::flat_hash_map<size_t, absl::Time> full_at_;
  size_t sweep_at_size_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_RATE_LIMITER_H_
