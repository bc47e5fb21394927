// The zone's commands that end a booking before its time.

#include <algorithm>

#include "server/zone/scheduling.h"
#include "server/zone/zone.h"

namespace gridlevel {
namespace {

constexpr int64_t kWorkPerRevocation = 1500;  // In the scheduler's units, besides its stages.

PowerProfile FirstSlots(const PowerProfile& profile, Slots length) {
  PowerProfile part;
  for (const Stage& stage : profile.stages()) {
    if (part.duration() == length) break;
    part.Append({std::min(stage.duration, length - part.duration()), stage.power});
  }
  return part;
}

}  // namespace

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
  const bool has_begun = booking.start < end;
  if (has_begun) {
    CutShort(id, end);
  } else {
    CancelBeforeStart(id);
  }
  Change(id, [](Booking& changed) { changed.cancelled_by_operator = true; });
  FollowScheduler();
  Emit(has_begun ? v1::EVENT_TYPE_DONE : v1::EVENT_TYPE_CANCELLED, id);
  return true;
}

void Zone::CancelBeforeStart(JobId id) {
  const Booking& booking = bookings_[id];
  FreeLoad(id, booking, *scheduler_);
  scheduler_->Forget(id);
  accounts_.RemoveRequest(booking.job, grid());
  Change(id, [](Booking& changed) {
    changed.state = v1::STATE_CANCELLED;
    changed.other_start_slots = 0;
  });
}

void Zone::CutShort(JobId id, Slot end) {
  const Booking& booking = bookings_[id];
  Job ran = booking.job;
  ran.profile = FirstSlots(ran.profile, end - booking.start);
  FreeLoad(id, booking, *scheduler_);
  const bool in_extra_slot = booking.start_reported && end > booking.start + booking.job.duration();
  // No control is credited with the same energy, so that the two stay comparable.
  accounts_.RemoveRequest(booking.job, grid());
  accounts_.AmendPast(std::min(ran.release, booking.start), grid(), [&] {
    accounts_.AddRequest(ran);
    Change(id, [&](Booking& changed) {
      changed.job = ran;
      changed.state = v1::STATE_DONE;
      changed.ended_early = true;
      if (!in_extra_slot) changed.other_start_slots = 0;
    });
  });
  BookFixed(id, booking, *scheduler_);
}

}  // namespace gridlevel
