// Slow recounts of what the online code keeps up step by step. They are for invariants and tests,
// and change nothing.

#ifndef GRIDLEVEL_CORE_ONLINE_AUDIT_H_
#define GRIDLEVEL_CORE_ONLINE_AUDIT_H_

#include <optional>
#include <span>

#include "absl/status/status.h"
#include "core/online/plan.h"
#include "core/online/scheduler.h"

namespace gridlevel {

// A job as the scheduler's caller has it.
struct BookedJob {
  JobId id;
  const Job* job;
  Slot start;
  bool movable;
  std::optional<Slot> other_start;
  bool best_effort = false;  // A firm run of the best-effort planner's.
};

namespace detail {

class SchedulerAudit {
 public:
  // Whether the scheduler holds just the movable ones of `jobs`, at their starts, and from the slot
  // `from` on just the load of all of them. The caller must have taken its moves.
  static absl::Status CheckAgreement(const Scheduler& scheduler, std::span<const BookedJob> jobs,
                                     Slot from);
};

}  // namespace detail

// Whether `predicted` is what these stages add, from `start`, to the full cost of `range`. `runs`
// are a timeline's view of that range.
bool AddsCost(std::span<const Run> runs, SlotRange range, const CostModel& model, Stages stages,
              Slot start, double predicted);

// Whether the plan's full cost has changed by `predicted` since its jobs had the starts `before`.
bool ChangedCost(Plan& plan, std::span<const Move> before, double predicted);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_AUDIT_H_
