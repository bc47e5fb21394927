#include "core/online/paid_peak.h"

#include <algorithm>
#include <utility>

namespace gridlevel::detail {

void PaidPeak::Follow(Timeline& timeline, Slot first_open) {
  const Grid& grid = timeline.grid();
  const BillingPeriod billing =
      grid.objective == Objective::kPeak ? grid.billing_period : BillingPeriod();
  const bool is_new = std::exchange(billing_, billing) != billing;
  if (!applies()) return;
  if (is_new || first_open >= period_.end) {
    period_ = billing_.Around(first_open, timebase_);
    watts_ = 0;
  }
  if (is_new) noted_until_ = first_open;
  const Slot first = std::max({noted_until_, period_.begin, timeline.begin()});
  noted_until_ = first_open;
  if (first >= first_open) return;
  for (const Run& run : timeline.View({first, first_open})) watts_ = std::max(watts_, run.load);
}

void PaidPeak::Correct(Watts peak, Slot end, Timeline& timeline) {
  // Within the notice period of a boundary, the first open slot is already beyond it.
  watts_ = end > period_.begin ? static_cast<double>(peak.value) : 0;
  Follow(timeline, std::exchange(noted_until_, end));
}

}  // namespace gridlevel::detail
