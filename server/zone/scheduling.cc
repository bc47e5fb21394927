#include "server/zone/scheduling.h"

#include <algorithm>

#include "core/online/best_effort/planner.h"
#include "server/zone/best_effort.h"

namespace gridlevel {

namespace {

std::variant<Slot, Rejection> FindStart(JobId id, const Booking* old, const Job& job, Slot now,
                                        Scheduler& scheduler) {
  if (old == nullptr || !old->is_open()) return scheduler.Submit(id, job, now);
  if (old->request.best_effort) return scheduler.ReplaceBestEffort(id, job, now);
  if (old->is_movable()) return scheduler.ReplaceMovable(id, job, now);
  return scheduler.ReplaceFirm(old->job.profile, old->start, id, job, now, old->job.outlet);
}

void HoldOtherStart(JobId id, const Booking& booking, Scheduler& scheduler) {
  scheduler.HoldOtherStart(id, booking.job.profile, booking.start, booking.other_start(),
                           booking.job.outlet);
}

}  // namespace

std::variant<Slot, Rejection> Place(JobId id, const Booking* old, const Job& job, v1::Moves moves,
                                    Slot now, Scheduler& scheduler) {
  auto answer = FindStart(id, old, job, now, scheduler);
  const Slot* start = std::get_if<Slot>(&answer);
  if (start == nullptr || *start < scheduler.first_open()) return answer;
  if (moves == v1::MOVES_NEVER) return scheduler.FixStart(id);
  if (moves == v1::MOVES_CONFIRMED) scheduler.RequireConfirmation(id);
  return answer;
}

bool IsOrdinaryLoad(const Booking& booking) {
  // A load that has ended holds no room, but one that an operator cut short may not have heard.
  if (booking.state == v1::STATE_CANCELLED || booking.end_reported()) return false;
  return !booking.request.best_effort || booking.cancelled_by_operator;
}

void BookFixed(JobId id, const Booking& booking, const Timebase& timebase, Scheduler& scheduler) {
  if (!IsOrdinaryLoad(booking)) {
    if (!booking.is_open()) return;
    return scheduler.best_effort().BookReported(id, RequestOf(booking, timebase), RunOf(booking));
  }
  HoldOtherStart(id, booking, scheduler);
  scheduler.BookFixed(id, booking.job, booking.start);
}

void FreeLoad(JobId id, const Booking& booking, Scheduler& scheduler) {
  if (!IsOrdinaryLoad(booking)) return scheduler.best_effort().Remove(id);
  if (booking.other_start_slots != 0) scheduler.ReleaseOtherStart(id);
  if (booking.is_movable()) {
    scheduler.CancelMovable(id);
  } else {
    scheduler.CancelFirm(booking.job.profile, booking.start, booking.job.outlet);
  }
}

void Restore(JobId id, const Booking& booking, bool undecided, Slot current,
             const Timebase& timebase, Scheduler& scheduler) {
  if (IsWithPlanner(booking, current)) {
    return scheduler.best_effort().Restore(id, RequestOf(booking, timebase), RunOf(booking));
  }
  if (!IsOrdinaryLoad(booking) || booking.last_needed() <= current) return;
  if (booking.start_reported || booking.ended_early)
    return BookFixed(id, booking, timebase, scheduler);
  Job job = booking.job;
  job.release = std::min(booking.start, job.release + Slots(booking.notice_slots));
  scheduler.Restore(id, job, booking.start, undecided);
  HoldOtherStart(id, booking, scheduler);
  if (booking.start < scheduler.first_open()) return;
  if (booking.firm) {
    scheduler.FixStart(id);
  } else if (booking.moves == v1::MOVES_CONFIRMED) {
    scheduler.RequireConfirmation(id);
  }
}

}  // namespace gridlevel
