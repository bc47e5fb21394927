#include "server/zone/runs.h"

#include <algorithm>

#include "core/model/partial_runs.h"

namespace gridlevel {

uint64_t SecondsIntoSlot(absl::Time time, const Timebase& timebase) {
  return absl::ToInt64Seconds(time - timebase.Begin(timebase.Floor(time)));
}

absl::Time ReleaseTime(const Booking& booking, const Timebase& timebase) {
  return timebase.Begin(booking.job.release) + absl::Seconds(booking.seconds_before_release);
}

absl::Time StartTime(const Booking& booking, const Timebase& timebase) {
  const absl::Time start =
      timebase.Begin(booking.start) + absl::Seconds(booking.seconds_before_start);
  // A run that begins at once was rounded down to the second.
  const bool is_assigned = booking.request.best_effort && !booking.start_reported;
  return is_assigned ? std::max(start, booking.request.release) : start;
}

absl::Time EndTime(const Booking& booking, const Timebase& timebase) {
  const absl::Time end = timebase.Begin(booking.end());
  return booking.seconds_after_end == 0 ? end : end - absl::Seconds(booking.seconds_after_end);
}

TimedStages StagesOfRun(const Booking& booking, const Timebase& timebase) {
  if (!booking.has_run()) return {};
  return FirstPart(booking.request.stages,
                   EndTime(booking, timebase) - StartTime(booking, timebase));
}

PowerProfile DrawnLoad(const Booking& booking, const Timebase& timebase) {
  if (!booking.is_exact() || !booking.has_run()) return booking.job.profile;
  return MeanPowerOf(StagesOfRun(booking, timebase), absl::Seconds(booking.seconds_before_start),
                     timebase);
}

Job UncontrolledJob(const Booking& booking, const Timebase& timebase) {
  return {booking.job.release, booking.job.deadline, DrawnLoad(booking, timebase)};
}

void DropRun(absl::Time until, const Timebase& timebase, Booking& booking) {
  booking.job.profile = FirstSlots(booking.job.profile, Slots(0));
  booking.start = timebase.Floor(until);
  booking.other_start_slots = 0;
  booking.seconds_before_start = SecondsIntoSlot(until, timebase);
  booking.seconds_after_end = 0;
  booking.firm = true;
}

void EndAt(absl::Time end, Ending ending, const Timebase& timebase, Booking& booking) {
  end = absl::FromUnixSeconds(absl::ToUnixSeconds(end));
  const absl::Time start = StartTime(booking, timebase);
  if (!HasStart(booking) || end <= start) {
    booking.ended_early |= booking.is_open() || booking.has_run();
    DropRun(booking.is_waiting() ? end : std::min(end, start), timebase, booking);
  } else {
    booking.ended_early |= end < EndTime(booking, timebase);
    end = std::min(end, EndTime(booking, timebase));
    const PowerProfile whole =
        RoomFor(booking.request.stages, absl::Seconds(booking.seconds_before_start), timebase);
    // A load draws nothing after its last stage, though its booking may hold a further slot.
    end = std::min(end, timebase.Begin(booking.start + whole.duration()));
    booking.job.profile = FirstSlots(whole, timebase.Ceil(end) - booking.start);
    booking.other_start_slots = 0;
    booking.seconds_after_end = absl::ToInt64Seconds(timebase.Begin(booking.end()) - end);
  }
  booking.ending = static_cast<uint8_t>(ending);
  booking.state = v1::STATE_DONE;
}

}  // namespace gridlevel
