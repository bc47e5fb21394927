// What a repacking must know of the limits: where overload may remain, and who competes for room.

#ifndef GRIDLEVEL_CORE_ONLINE_OVERLOADS_H_
#define GRIDLEVEL_CORE_ONLINE_OVERLOADS_H_

#include <map>
#include <set>
#include <span>

#include "core/online/plan.h"

namespace gridlevel::detail {

// Where a relief may leave overload: in slots of a limit that have some already, and in empty ones
// that are too small for the job even alone, so that it can move to the end of a curtailment. It
// must not overload any other: a curtailment is no reason to blow a fuse at another time.
class ToleratedOverload {
 public:
  ToleratedOverload() = default;  // Nowhere.
  // Covers the windows and limits of the jobs, which are about to move.
  ToleratedOverload(Plan& plan, std::span<const JobId> ids);

  // Whether the job, which is on the timeline, is in no overload but such.
  bool Covers(Timeline& timeline, Stages stages, Slot start, Outlet outlet) const;

 private:
  // A stage that takes more parts than this may overload the limit in that slot.
  std::map<LimitId, StepSeries<Watts>> above_;
};

// The limits whose room is short. Moving a job that is under none of them helps nobody.
class ContestedLimits {
 public:
  ContestedLimits(Timeline& timeline, std::span<const LimitId> limits = {})
      : timeline_(timeline), limits_(limits.begin(), limits.end()) {}

  // Adds those on which `power` does not fit somewhere in the window.
  void AddThoseOf(Outlet outlet, Watts power, SlotRange window);
  bool Concern(Outlet outlet) const;
  size_t size() const { return limits_.size(); }

 private:
  bool ConcernAll() const {
    return timeline_.circuits() == nullptr || limits_.contains(kZoneLimit);
  }

  Timeline& timeline_;
  std::set<LimitId> limits_;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_OVERLOADS_H_
