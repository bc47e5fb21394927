#include "server/zone/starts.h"

#include "server/zone/best_effort.h"
#include "server/zone/runs.h"

namespace gridlevel {
namespace {

void SetStarts(Slot start, Slot other, Booking& booking) {
  booking.start = start;
  booking.other_start_slots = static_cast<int32_t>((other - start).value);
}

// The slot after that of `start`, if a run from then reaches beyond the load that is booked.
Slot OtherStartOfRun(absl::Time start, const Booking& booking, const Timebase& timebase) {
  const Slot slot = timebase.Floor(start);
  const bool ends_in_time =
      start + booking.request.duration() <= timebase.Begin(slot + booking.job.duration());
  return booking.job.profile.is_rectangle() && ends_in_time ? slot : timebase.Ceil(start);
}

}  // namespace

void MoveTo(Slot start, Booking& booking) {
  SetStarts(start, booking.moves == v1::MOVES_CONFIRMED ? booking.start : start, booking);
}

void FallBack(Booking& booking) { SetStarts(booking.other_start(), booking.start, booking); }

bool IsRunningFrom(absl::Time start, const Booking& booking, const Timebase& timebase) {
  const bool has_begun = booking.state == v1::STATE_RUNNING || booking.state == v1::STATE_DONE;
  if (!has_begun || !booking.has_run() || booking.awaits_confirmation()) return false;
  if (start == absl::InfiniteFuture() || timebase.Floor(start) != booking.start) return false;
  if (booking.end_reported()) return true;
  if (booking.request.best_effort)
    return SecondsIntoSlot(start, timebase) == booking.seconds_before_start;
  return OtherStartOfRun(start, booking, timebase) == booking.other_start();
}

void RunFrom(absl::Time start, absl::Time now, const Timebase& timebase, Booking& booking) {
  booking.start_reported = true;
  if (booking.request.best_effort) {
    const detail::BestEffortRun run = ReportedRun(start, booking, timebase);
    booking.firm = false;  // The run is a new one.
    SetRun(run, start, timebase, booking);
  } else {
    SetStarts(timebase.Floor(start), OtherStartOfRun(start, booking, timebase), booking);
    booking.seconds_before_start = SecondsIntoSlot(start, timebase);
  }
  booking.firm = true;
  booking.state = timebase.Begin(booking.end()) <= now ? v1::STATE_DONE : v1::STATE_RUNNING;
}

}  // namespace gridlevel
