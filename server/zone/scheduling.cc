#include "server/zone/scheduling.h"

#include <algorithm>

namespace gridlevel {

namespace {

std::variant<Slot, Rejection> FindStart(JobId id, const Booking* old, const Job& job, Slot now,
                                        Scheduler& scheduler) {
  if (old == nullptr || !old->is_open()) return scheduler.Submit(id, job, now);
  if (old->is_movable()) return scheduler.ReplaceMovable(id, job, now);
  return scheduler.ReplaceFirm(old->job.profile, old->start, id, job, now);
}

void HoldOtherStart(JobId id, const Booking& booking, Scheduler& scheduler) {
  scheduler.HoldOtherStart(id, booking.job.profile, booking.start, booking.other_start());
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

void BookFixed(JobId id, const Booking& booking, Scheduler& scheduler) {
  HoldOtherStart(id, booking, scheduler);
  scheduler.BookFixed(id, booking.job, booking.start);
}

void FreeLoad(JobId id, const Booking& booking, Scheduler& scheduler) {
  if (booking.other_start_slots != 0) scheduler.ReleaseOtherStart(id);
  if (booking.is_movable()) {
    scheduler.CancelMovable(id);
  } else {
    scheduler.CancelFirm(booking.job.profile, booking.start);
  }
}

void Restore(JobId id, const Booking& booking, bool undecided, Slot current, Scheduler& scheduler) {
  if (booking.state == v1::STATE_CANCELLED || booking.last_needed() <= current) return;
  if (booking.start_reported || booking.ended_early) return BookFixed(id, booking, scheduler);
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
