// A token bucket for each meter, kept as the time at which it is full again.

#ifndef GRIDLEVEL_SERVER_ENGINE_RATE_LIMITER_H_
#define GRIDLEVEL_SERVER_ENGINE_RATE_LIMITER_H_

#include <algorithm>
#include <optional>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/time/time.h"

namespace gridlevel {

class RateLimiter {
 public:
  RateLimiter(int64_t per_second, int64_t burst)
      : interval_(1 / static_cast<double>(per_second)),
        depth_(interval_ * (static_cast<double>(burst) + 0.01)) {}

  bool Allow(const std::string& meter_id, absl::Time time) {
    const double now = SecondsAt(time);
    if (full_at_.size() >= sweep_at_size_) {
      absl::erase_if(full_at_, [&](const auto& bucket) { return bucket.second <= now; });
      sweep_at_size_ = 2 * full_at_.size() + 1024;
    }
    double& full_at = full_at_.try_emplace(absl::Hash<std::string>()(meter_id), now).first->second;
    const double next = std::max(full_at, now) + interval_;
    if (next - now > depth_) return false;
    full_at = next;
    return true;
  }

  // Takes tokens for what is already done, even if that leaves the meter in debt. Returns
  // whether it has a token left.
  bool Charge(const std::string& meter_id, absl::Time time, double tokens) {
    const double now = SecondsAt(time);
    double& full_at = full_at_.try_emplace(absl::Hash<std::string>()(meter_id), now).first->second;
    full_at = std::max(full_at, now) + interval_ * tokens;
    return full_at + interval_ - now <= depth_;
  }

 private:
  double SecondsAt(absl::Time time) {
    if (!origin_) origin_ = time;
    return absl::ToDoubleSeconds(time - *origin_);
  }

  // In seconds from the origin. The depth has a little room for rounding.
  const double interval_;
  const double depth_;
  std::optional<absl::Time> origin_;
  absl::flat_hash_map<size_t, double> full_at_;
  size_t sweep_at_size_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_RATE_LIMITER_H_
