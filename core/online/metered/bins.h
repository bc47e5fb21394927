// A metered place learns in bins of 15 minutes, or of the fewest whole slots that are as long.

#ifndef GRIDLEVEL_CORE_ONLINE_METERED_BINS_H_
#define GRIDLEVEL_CORE_ONLINE_METERED_BINS_H_

#include <cmath>
#include <cstdint>

#include "core/model/rounding.h"
#include "core/model/timebase.h"

namespace gridlevel::detail {

class Bins {
 public:
  explicit Bins(const Timebase& timebase)
      : timebase_(timebase), length_(timebase.Ceil(absl::Minutes(15))) {}

  const Timebase& timebase() const { return timebase_; }
  absl::Duration duration() const { return timebase_.Length(length_); }
  int64_t Of(Slot slot) const { return FloorDivide(slot.value, length_.value); }
  int64_t Of(absl::Time time) const { return Of(timebase_.Floor(time)); }
  SlotRange SlotsOf(int64_t bin) const {
    return {Slot(bin * length_.value), Slot((bin + 1) * length_.value)};
  }
  // The nearest whole number of them.
  int64_t In(absl::Duration time) const {
    return std::llround(absl::FDivDuration(time, duration()));
  }

 private:
  Timebase timebase_;
  Slots length_;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_METERED_BINS_H_
