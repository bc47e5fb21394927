// Calls of release 0.1 that are kept for the programs that use them.

#include <algorithm>

#include "core/online/scheduler_impl.h"

namespace gridlevel {
namespace {

// The caller may have given a firm job's id to another job since, so only the contents can tell.
bool IsMovableAs(const Plan& plan, JobId id, const Job& job, Slot start) {
  if (!plan.IsWaiting(id) || start < plan.first_open()) return false;
  const PlannedJob& planned = plan.job(id);
  return (start == planned.start || start == planned.reported_start) &&
         job.deadline == planned.deadline &&
         std::ranges::equal(job.profile.stages(), plan.stages(id));
}

}  // namespace

std::variant<Slot, Rejection> Scheduler::Replace(JobId id, const Job& old_job, Slot old_start,
                                                 const Job& job, Slot now) {
  if (IsMovableAs(impl_->plan, id, old_job, old_start)) return ReplaceMovable(id, job, now);
  return ReplaceFirm(old_job.profile, old_start, id, job, now, old_job.outlet);
}

void Scheduler::Cancel(JobId id, const Job& job, Slot start) {
  if (!IsMovableAs(impl_->plan, id, job, start)) return CancelFirm(job.profile, start, job.outlet);
  CancelMovable(id);
  Forget(id);
}

void Scheduler::ApplyPlan(std::span<const Move> plan) {
  AdoptPlan(plan);
  for (const Move& move : plan) {
    if (impl_->plan.IsWaiting(move.id)) impl_->plan.Pin(move.id);
  }
}

}  // namespace gridlevel
