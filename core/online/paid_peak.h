// The highest load of the closed slots in the billing period of the first open one. That peak will
// be billed anyway, so load under it is free.

#ifndef GRIDLEVEL_CORE_ONLINE_PAID_PEAK_H_
#define GRIDLEVEL_CORE_ONLINE_PAID_PEAK_H_

#include "core/model/timebase.h"
#include "core/online/timeline.h"

namespace gridlevel::detail {

class PaidPeak {
 public:
  explicit PaidPeak(Timebase timebase) : timebase_(timebase) {}

  // Whether the objective is the peak, and there is a billing period.
  bool applies() const { return billing_.is_set(); }
  double watts() const { return watts_; }
  Slot period_end() const { return period_.end; }
  // Whether a run that ends at `end` adds nothing to the bill, with `peak` as its highest load.
  bool Covers(double peak, Slot end) const {
    return applies() && peak <= watts_ && !EndsBefore(end);
  }
  // Whether a run that ends at `end` reaches into the next period.
  bool EndsBefore(Slot end) const { return applies() && period_.end < end; }

  // Call it when slots have closed, and when the grid has changed.
  void Follow(Timeline& timeline, Slot first_open);
  // Puts what really happened before `end` in place of what the timeline said.
  void Correct(Watts peak, Slot end, Timeline& timeline);

 private:
  Timebase timebase_;
  BillingPeriod billing_;
  SlotRange period_;
  Slot noted_until_;
  double watts_ = 0;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_PAID_PEAK_H_
