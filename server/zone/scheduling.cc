#include "server/zone/scheduling.h"

#include <algorithm>

namespace gridlevel {

std::variant<Slot, Rejection> Place(JobId id, const Booking* old, const Job& job, Slot now,
                                    Scheduler& scheduler) {
  if (old == nullptr || !old->is_open()) return scheduler.Submit(id, job, now);
  if (old->is_movable()) return scheduler.ReplaceMovable(id, job, now);
  return scheduler.ReplaceFirm(old->job.profile, old->start, id, job, now);
}

void FreeLoad(JobId id, const Booking& booking, Scheduler& scheduler) {
  if (booking.is_movable()) {
    scheduler.CancelMovable(id);
  } else {
    scheduler.CancelFirm(booking.job.profile, booking.start);
  }
}

void Restore(JobId id, const Booking& booking, bool undecided, Slot current, Scheduler& scheduler) {
  if (booking.state == v1::STATE_CANCELLED || booking.last_needed() <= current) return;
  if (booking.start_reported || booking.ended_early) {
    return scheduler.BookFixed(id, booking.job, booking.start);
  }
  Job job = booking.job;
  job.release = std::min(booking.start, job.release + Slots(booking.notice_slots));
  scheduler.Restore(id, job, booking.start, undecided);
}

}  // namespace gridlevel
