// How much of a best-effort job has room on the timeline, slot by slot.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_RUN_FITTER_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_RUN_FITTER_H_

#include <cstdint>

#include "core/online/best_effort/guest.h"
#include "core/online/timeline.h"

namespace gridlevel::detail {

class RunFitter {
 public:
  RunFitter(Timeline& timeline, int64_t slot_seconds)
      : timeline_(timeline), timebase_(absl::Seconds(slot_seconds)) {}

  // The room that all of the job takes if it starts `offset` into a slot.
  PowerProfile WholeProfile(const Guest& guest, absl::Duration offset) const;
  // The longest that fits, or none.
  BestEffortRun FirmRunFrom(const Guest& guest, Slot start, absl::Duration offset);
  // How far a run of `profile` from `run.begin` can go on from `run.end`, up to the job's deadline.
  Slot EndThatFits(const PowerProfile& profile, SlotRange run, const Job& job);
  // Its length. A run that is cut short also loses the part of its first slot that has passed.
  double SlotsToRun(const Guest& guest, const BestEffortRun& run) const;

  int64_t work() const { return work_; }

 private:
  Timeline& timeline_;
  Timebase timebase_;
  int64_t work_ = 0;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_RUN_FITTER_H_
