// The zone's commands that end a booking before its time.

#include <algorithm>

#include "core/model/partial_runs.h"
#include "core/online/best_effort/planner.h"
#include "server/zone/runs.h"
#include "server/zone/scheduling.h"
#include "server/zone/validation.h"
#include "server/zone/zone.h"

namespace gridlevel {
namespace {

constexpr int64_t kWorkPerRevocation = 1500;  // In the scheduler's units, besides its stages.

}  // namespace

Zone::Outcome Zone::ReportEnd(BookingKey key, absl::Time end, Ending ending) {
  const std::optional<JobId> id = FindUpToDate(key);
  if (!id) return UnknownRequest();
  const Booking& booking = bookings_[*id];
  if (booking.end_reported() || booking.state == v1::STATE_CANCELLED) return &booking;
  if (auto rejection = CheckReportedEnd(booking, ending, end, now_, timebase()))
    return *std::move(rejection);

  end = std::min(end, now_);  // The meter's clock is fast.
  if (IsOrdinaryLoad(booking)) {
    const bool holds_room = booking.end() > current_slot() || booking.other_start_slots != 0;
    if (holds_room) FreeLoad(*id, booking, *scheduler_);
  } else {
    scheduler_->best_effort().End(*id, ending, timebase().Floor(end));
  }
  Amend(*id, [&](Booking& changed) { EndAt(end, ending, timebase(), changed); });
  FollowScheduler();
  Emit(v1::EVENT_TYPE_END_REPORTED, id);
  ReportEasedOverload();
  return &booking;
}

int64_t Zone::Revoke(std::span<const JobId> ids) {
  int64_t revoked = 0;
  for (const JobId id : ids) revoked += int{RevokeOne(id)};
  own_work_ += kWorkPerRevocation * revoked;
  if (revoked > 0) ReportEasedOverload();
  return revoked;
}

bool Zone::RevokeOne(JobId id) {
  BringUpToDate(id);
  const Booking& booking = bookings_[id];
  if (!booking.is_open()) return false;
  // A load holds every slot that it touches.
  const Slot end = timebase().Ceil(now_);
  const bool has_begun = HasStart(booking) && booking.start < end;
  if (has_begun) {
    CutShort(id, end);
  } else {
    CancelBeforeStart(id);
    Change(id, [](Booking& changed) { changed.cancelled_by_operator = true; });
  }
  FollowScheduler();
  Emit(has_begun ? v1::EVENT_TYPE_DONE : v1::EVENT_TYPE_CANCELLED, id);
  return true;
}

void Zone::CancelBeforeStart(JobId id) {
  const Booking& booking = bookings_[id];
  FreeLoad(id, booking, *scheduler_);
  scheduler_->Forget(id);
  accounts_.RemoveRequest(UncontrolledJob(booking, timebase()), grid());
  Change(id, [](Booking& changed) {
    changed.state = v1::STATE_CANCELLED;
    changed.other_start_slots = 0;
  });
}

void Zone::CutShort(JobId id, Slot end) {
  const Booking& booking = bookings_[id];
  FreeLoad(id, booking, *scheduler_);
  const bool in_extra_slot = booking.start_reported && end > booking.start + booking.job.duration();
  Amend(id, [&](Booking& changed) {
    if (end < changed.end()) changed.seconds_after_end = 0;
    changed.job.profile = FirstSlots(changed.job.profile, end - changed.start);
    changed.state = v1::STATE_DONE;
    changed.ended_early = changed.cancelled_by_operator = true;
    if (!in_extra_slot) changed.other_start_slots = 0;
  });
  BookFixed(id, booking, timebase(), *scheduler_);
}

}  // namespace gridlevel
