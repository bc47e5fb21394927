// The highest load of the present period and the one before it.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_RECENT_PEAK_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_RECENT_PEAK_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>

#include "core/model/job.h"
#include "core/model/rounding.h"
#include "core/online/memory.h"

namespace gridlevel {

class RecentPeak {
 public:
  explicit RecentPeak(Slots period) : period_length_(period) {}

  double watts() const { return static_cast<double>(std::max(present_, previous_)); }

  void Note(Slot slot, double load) {
    const int64_t period = FloorDivide(slot.value, period_length_.value);
    if (period != period_) {
      previous_ = period == period_ + 1 ? present_ : 0;
      present_ = 0;
      period_ = period;
    }
    present_ = std::max<int64_t>(present_, std::llround(load));
  }

  // Drops a peak that this load would make up much of.
  void ForgetPeakOf(Watts load) {
    if (2 * present_ >= load.value) present_ = 0;
    if (2 * previous_ >= load.value) previous_ = 0;
  }

  std::string Save() const {
    std::string bytes;
    for (const int64_t number : {period_, present_, previous_}) AppendNumber(bytes, number);
    return bytes;
  }

  void Restore(MemoryReader& reader) {
    period_ = reader.Next(-kMaxSlot.value, kMaxSlot.value);
    present_ = reader.Next(0, INT64_MAX);
    previous_ = reader.Next(0, INT64_MAX);
  }

 private:
  Slots period_length_;
  int64_t period_ = 0;
  int64_t present_ = 0;
  int64_t previous_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_RECENT_PEAK_H_
