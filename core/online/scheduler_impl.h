// What a Scheduler holds.

#ifndef GRIDLEVEL_CORE_ONLINE_SCHEDULER_IMPL_H_
#define GRIDLEVEL_CORE_ONLINE_SCHEDULER_IMPL_H_

#include <cstdint>
#include <memory>

#include "core/online/admission.h"
#include "core/online/best_effort/planner.h"
#include "core/online/plan.h"
#include "core/online/policy.h"
#include "core/online/scheduler.h"

namespace gridlevel {

class Scheduler::Impl {
 public:
  Impl(const SchedulerOptions& initial, Grid grid, Slot first_open, ReferenceFactory yds);

  std::variant<Slot, Rejection> FindStart(const Job& job, Slot now) {
    return admission.FindStart(job, now, policy->first_start());
  }
  // Books a job at the start that FindStart() gave, and returns where the policy then has it.
  Slot Accept(JobId id, const Job& job, Slot start, bool is_new);
  // Books a job and tells the policy.
  void Book(JobId id, const Job& job, Slot release, Slot start, Claim claim, bool is_new);
  // Moves only what no longer fits.
  void TakeGrid(Grid grid);
  void NoteFreedRoom();
  // A job was cancelled or replaced, and may have left tickets behind.
  void NoteDeparture();

  SchedulerOptions options;
  ReferenceFactory references;
  Plan plan;
  Admission admission{plan};
  std::unique_ptr<Policy> policy;
  detail::BestEffortPlanner best_effort{plan, policy, options};
  int64_t handed_by_earlier_policies = 0;
  int64_t work_of_earlier_policies = 0;
  bool room_was_freed = false;  // So an overload, if there is one, may now be relieved.
  size_t departures = 0;        // Since stale tickets were last dropped.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_SCHEDULER_IMPL_H_
