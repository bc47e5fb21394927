// A best-effort job, for as long as it waits or runs.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_GUEST_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_GUEST_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/timed_request.h"
#include "core/online/best_effort/habits.h"

namespace gridlevel::detail {

inline double Count(Slots slots) { return static_cast<double>(slots.value); }

struct BestEffortRequest {
  Job job;  // Its window may be too short for it, or empty.
  uint64_t meter = 0;
  bool firm_at_once = false;  // Whatever run it is given.
  // As asked. Only a job that may start inside a slot needs them.
  TimedStages stages;
};

// A planned run is only what the planner now intends, and holds no room against ordinary jobs.
struct BestEffortRun {
  friend bool operator==(const BestEffortRun&, const BestEffortRun&) = default;

  Slot end() const { return start + length; }

  Slot start;
  Slots length;  // Zero if there is no run.
  bool firm = false;
  absl::Duration offset;  // From the beginning of its first slot to its start.
};

struct Guest : BestEffortRequest {
  // All that it can use, even if it starts at once.
  Slots usable() const { return std::min(job.duration(), job.window()); }
  SlotRange WantedFrom(Slot start) const {
    return {start, std::min(job.deadline, start + job.duration())};
  }
  // Both are means, in slots.
  double LikelyNeed() const { return habits.use.Mean() * Count(usable()); }
  double LikelyStay() const { return habits.stay.Mean() * Count(job.window()); }
  // The chance that it still needs power after running this many slots.
  double Needs(double slots) const { return habits.use.At(slots / Count(usable())); }
  // The chance that it is still there this many slots after `slot` begins.
  double Stays(Slot slot, double slots) const {
    return habits.stay.At((Count(slot - job.release) + slots) / Count(job.window()));
  }

  int64_t number = 0;  // In the order of arrival.
  Slot urgent_from;    // When it is likely to have no time to spare.
  Watts power;         // Its highest.
  Habits::Expectation habits;
  BestEffortRun run;
  BestEffortRun reported;
  PowerProfile whole;            // Of which a firm run is the first slots.
  std::optional<Slot> intended;  // Its best start, where there may be no room yet.

  // What it is likely to draw in each of the outlook's cells, from `first_cell` on.
  int64_t first_cell = 0;
  std::vector<int64_t> likely;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_GUEST_H_
