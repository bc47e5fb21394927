// Room that is kept for a job at a second start, because it is not known which of the two it will
// take. It takes only one, so where the two overlap, the higher power is enough.

#ifndef GRIDLEVEL_CORE_ONLINE_OTHER_STARTS_H_
#define GRIDLEVEL_CORE_ONLINE_OTHER_STARTS_H_

#include <map>
#include <optional>

#include "core/online/scheduler.h"
#include "core/online/timeline.h"

namespace gridlevel::detail {

StepSeries<Watts> LoadFrom(Slot start, Stages stages);

// What the stages draw from `other` beyond what they draw from `start`. It begins at `other`.
PowerProfile ExtraAt(Slot other, Stages stages, Slot start);

class OtherStarts {
 public:
  explicit OtherStarts(Timeline& timeline) : timeline_(timeline) {}

  std::optional<Slot> Of(JobId id) const;
  // Whether the room that is kept for the job, if any, is under the capacity.
  bool Fits(JobId id);

  // Keeps room at `other` in place of any that was kept before; none if it equals `start`.
  void Hold(JobId id, Stages stages, Slot start, Slot other, Outlet outlet);
  void Release(JobId id);
  // Frees the room for a trial, but remembers the start. The next Hold() or Release() ends that.
  void Lift(JobId id);

 private:
  struct Held {
    Slot other;
    PowerProfile extra;
    Outlet outlet;
    bool lifted = false;
  };

  Timeline& timeline_;
  std::map<JobId, Held> held_;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_OTHER_STARTS_H_
