// Converts between clock time and slots.

#ifndef GRIDLEVEL_CORE_MODEL_TIMEBASE_H_
#define GRIDLEVEL_CORE_MODEL_TIMEBASE_H_

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "core/model/units.h"

namespace gridlevel {

class Timebase {
 public:
  // `slot_length` must pass CheckSlotLength.
  explicit Timebase(absl::Duration slot_length = absl::Minutes(15))
      : seconds_(absl::ToInt64Seconds(slot_length)) {}

  absl::Duration slot_length() const { return absl::Seconds(seconds_); }

  absl::Time Begin(Slot slot) const { return absl::FromUnixSeconds(slot.value * seconds_); }
  absl::Duration Length(Slots slots) const { return absl::Seconds(slots.value * seconds_); }

  Slot Floor(absl::Time time) const {
    const int64_t seconds = absl::ToUnixSeconds(time);
    return Slot(seconds / seconds_ - (seconds % seconds_ < 0 ? 1 : 0));
  }
  Slot Ceil(absl::Time time) const {
    const Slot floor = Floor(time);
    return Begin(floor) == time ? floor : floor + Slots(1);
  }
  Slots Ceil(absl::Duration length) const { return Slots(Ceil(absl::UnixEpoch() + length).value); }

 private:
  int64_t seconds_;
};

inline absl::Status CheckSlotLength(absl::Duration length) {
  if (length >= absl::Seconds(1) && length <= absl::Hours(24) &&
      length % absl::Seconds(1) == absl::ZeroDuration()) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError("the slot length must be whole seconds from 1s to 24h, not " +
                                    absl::FormatDuration(length));
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_TIMEBASE_H_
