#include "server/zone/best_effort.h"

#include <algorithm>

#include "core/model/partial_runs.h"
#include "core/model/visit.h"
#include "server/zone/runs.h"

namespace gridlevel {
namespace {

using detail::BestEffortRun;

// The run ends inside its last slot at its deadline, or once it has had all that it asked for.
uint64_t SecondsAfterEnd(const Booking& booking, const Timebase& timebase) {
  const absl::Time start = StartTime(booking, timebase);
  const absl::Time slot_end = timebase.Begin(booking.end());
  int64_t seconds = absl::ToInt64Seconds(slot_end - start - booking.request.duration());
  if (booking.request.deadline > start &&
      booking.request.deadline > slot_end - timebase.slot_length()) {
    const absl::Duration late = slot_end - booking.request.deadline;
    seconds = std::max(seconds, absl::ToInt64Seconds(absl::Ceil(late, absl::Seconds(1))));
  }
  return std::max<int64_t>(seconds, 0);
}

}  // namespace

bool IsWithPlanner(const Booking& booking, Slot current) {
  if (!booking.request.best_effort || !booking.is_open()) return false;
  return (booking.firm ? booking.end() : booking.job.deadline) > current;
}

detail::BestEffortRequest RequestOf(const Booking& booking, const Timebase& timebase) {
  return {{booking.job.release, booking.job.deadline, ToProfile(booking.request.stages, timebase),
           booking.job.outlet},
          MeterKey(booking.meter_id),
          booking.moves == v1::MOVES_NEVER,
          booking.request.stages};
}

BestEffortRun RunOf(const Booking& booking) {
  if (!booking.has_run()) return {};
  return {booking.start, booking.job.duration(), booking.firm,
          absl::Seconds(booking.seconds_before_start)};
}

void BeginWaiting(absl::Time now, const Timebase& timebase, Booking& booking) {
  if (booking.request.release <= now)
    booking.seconds_before_release = SecondsIntoSlot(now, timebase);
  SetRun({}, now, timebase, booking);
}

void SetRun(const BestEffortRun& run, absl::Time now, const Timebase& timebase, Booking& booking) {
  const bool only_grows = run.firm && booking.firm && booking.has_run();
  booking.start = run.length > Slots(0) ? run.start : booking.job.release;
  AssignAnew(booking.job.profile,
             FirstSlots(RoomFor(booking.request.stages, run.offset, timebase), run.length));
  if (!only_grows) {
    booking.seconds_before_start = absl::ToInt64Seconds(run.offset);
    booking.firm = run.firm;
    const bool has_begun = timebase.Begin(booking.start) < now;
    booking.state = has_begun ? v1::STATE_RUNNING : v1::STATE_SCHEDULED;
    if (!run.firm) booking.state = v1::STATE_WAITING;
  }
  booking.seconds_after_end = booking.has_run() ? SecondsAfterEnd(booking, timebase) : 0;
}

v1::EventType EventFor(const BestEffortRun& run, const Booking& booking, absl::Time now,
                       const Timebase& timebase) {
  if (!run.firm) return v1::EVENT_TYPE_MOVED;
  if (booking.firm) return v1::EVENT_TYPE_LENGTHENED;
  return timebase.Begin(run.start) < now ? v1::EVENT_TYPE_RUNNING : v1::EVENT_TYPE_FIRM;
}

BestEffortRun ReportedRun(absl::Time start, const Booking& booking, const Timebase& timebase) {
  const Slot slot = timebase.Floor(start);
  const absl::Duration offset = IntoSlot(start, timebase);
  const bool keeps_end = HasStart(booking) && start < EndTime(booking, timebase);
  const Slot end = keeps_end ? booking.end() : booking.job.deadline;
  const Slots whole = RoomFor(booking.request.stages, offset, timebase).duration();
  return {slot, std::clamp(end - slot, Slots(1), whole), true, offset};
}

}  // namespace gridlevel
