// A zone's load over time, together with its grid. It is kept as runs of equal slots, so its size
// and the time that a query takes depend on the number of changes, never on the time between them.

#ifndef GRIDLEVEL_CORE_ONLINE_TIMELINE_H_
#define GRIDLEVEL_CORE_ONLINE_TIMELINE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/model/circuit_loads.h"
#include "core/model/grid.h"
#include "core/model/job.h"

namespace gridlevel {

using Stages = std::span<const Stage>;

Slots DurationOf(Stages stages);

// Slots that are alike, from `begin` to the next run's.
struct Run {
  Slot begin;
  Watts room;           // What is left of its Room (core/model/room.h).
  double load = 0;      // Base load plus decided jobs.
  double expected = 0;  // From requests that a forecast sees coming.
  double price = 0;
};

// How a job stands on the timeline. A placeholder takes room, but does not count as load: the job
// is not likely to run there.
enum class Claim { kDecided, kPlaceholder };

class Timeline {
 public:
  // Slots before `begin` are not kept: load there is ignored, and they must not be viewed.
  Timeline(Grid grid, Slot begin);

  Slot begin() const { return begin_; }
  const Grid& grid() const { return grid_; }
  // Of the zone, or circuits.
  bool has_capacity() const { return has_capacity_; }
  // Null without wiring.
  detail::CircuitLoads* circuits() { return circuits_ ? &*circuits_ : nullptr; }

  // While there is load, the wiring may change only in its series.
  void SetGrid(Grid grid);
  void ForgetBefore(Slot slot);
  // Each start that was ever tried has split two runs, which slows down every query.
  void JoinEqualRuns();

  void Add(Stages stages, Slot start, Claim claim, Outlet outlet = {}) {
    Change(stages, start, claim, outlet, 1);
  }
  void Remove(Stages stages, Slot start, Claim claim, Outlet outlet = {}) {
    Change(stages, start, claim, outlet, -1);
  }

  // Load that takes no room, times `sign`: what best-effort jobs are likely to draw.
  void AddLikelyLoad(Stages stages, Slot start, int sign);

  void SetExpected(SlotRange range, double watts);
  void ClearExpected();
  Slot first_expected() const { return first_expected_; }

  // Of the zone, or of a limit that the outlet is under.
  bool HasOverload(SlotRange range, Outlet outlet = {});
  // True only if the zone has no capacity, and the stages fit on their circuits.
  bool SurelyFits(Stages stages, Slot start, Outlet outlet) const {
    return !zone_has_capacity_ && (!circuits_ || circuits_->Fits(outlet, stages, start));
  }

  // These take the zone's capacity as one more limit, which is the last of each path.
  detail::Path PathOf(Outlet outlet) const;
  Room<Watts> LeastRoom(detail::Draw draw, SlotRange range);
  // The limits that are overloaded somewhere in the range.
  std::vector<detail::LimitId> Overloaded(SlotRange range);

  // The first slot after `slot` with another load or grid, or kEndOfTime.
  Slot NextChange(Slot slot);

  // The runs that meet a range that is not empty, valid until the next call. Where most slots
  // differ, each slot gets a run of its own, which lets callers index them.
  std::span<const Run> View(SlotRange range);
  // The same, with just the room that a load at the outlet has.
  std::span<const Run> View(SlotRange range, Outlet outlet) {
    return circuits_ ? ViewThroughCircuits(range, outlet) : View(range);
  }

  // Spent on changes and on looking for overloads, in the units of StartFinder::work().
  int64_t work() const { return work_ + (circuits_ ? circuits_->work() : 0); }

 private:
  Run EmptyRun(Slot begin) const;
  size_t IndexOf(Slot slot);
  size_t SearchFor(Slot slot);
  size_t SplitAt(Slot slot);
  void SplitAtStages(Stages stages, Slot start);
  std::span<Run> Isolate(SlotRange range);
  void Change(Stages stages, Slot start, Claim claim, Outlet outlet, int sign);
  std::span<const Run> ViewThroughCircuits(SlotRange range, Outlet outlet);

  Grid grid_;
  bool zone_has_capacity_;
  bool has_capacity_;
  Slot begin_;
  std::vector<Run> runs_;  // The last one holds no job.
  Slot next_grid_change_;  // The grid is copied into runs only as far as it is needed.
  Slot first_expected_ = kEndOfTime;
  size_t last_found_ = 0;
  int64_t work_ = 0;
  std::optional<detail::CircuitLoads> circuits_;
  std::vector<Run> outlet_runs_;  // The last view through circuits.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_TIMELINE_H_
