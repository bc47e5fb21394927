#include "client/bridges/ocpp/charger_clock.h"

#include <algorithm>

namespace gridlevel::ocpp {
namespace {

// A slow charger takes this long to send what it has stamped.
constexpr absl::Duration kUsualLag = absl::Minutes(1);
// Stamps are often cut to whole seconds.
constexpr absl::Duration kStampJitter = absl::Seconds(3);
// No backlog is this old, but a clock that was never set may be.
constexpr absl::Duration kOldestBacklog = absl::Hours(365 * 24);

}  // namespace

ChargerClock::Reading ChargerClock::Read(absl::Time stamp, absl::Time now, absl::Duration uptime) {
  const absl::Duration offset = stamp - now;
  const absl::Duration lateness = skew_ - offset;
  if (lateness <= kUsualLag) {
    if (lateness < -kUsualLag) SetSkew(offset);
    suspicion_.reset();
    return {now, false};
  }
  if (!suspicion_ || absl::AbsDuration(offset - suspicion_->offset) > kStampJitter)
    suspicion_ = {offset, uptime};
  // A clock that was ahead may have been set right since.
  const bool is_right = absl::AbsDuration(offset) <= kUsualLag;
  if (is_right || lateness > kOldestBacklog || uptime - suspicion_->since >= settle_) {
    SetSkew(offset);
    suspicion_.reset();
    return {now, false};
  }
  return {now - lateness, true};
}

void ChargerClock::SetSkew(absl::Duration offset) {
  skew_ = absl::AbsDuration(offset) <= kUsualLag ? absl::ZeroDuration() : offset;
}

}  // namespace gridlevel::ocpp
