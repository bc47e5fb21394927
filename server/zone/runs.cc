#include "server/zone/runs.h"

#include <algorithm>

#include "core/model/partial_runs.h"

namespace gridlevel {
namespace {

absl::Duration Seconds(uint64_t count) { return absl::Seconds(static_cast<int64_t>(count)); }

}  // namespace

uint64_t SecondsIntoSlot(absl::Time time, const Timebase& timebase) {
  return absl::ToInt64Seconds(time - timebase.Begin(timebase.Floor(time)));
}

absl::Time ReleaseTime(const Booking& booking, const Timebase& timebase) {
  return timebase.Begin(booking.job.release) + Seconds(booking.seconds_before_release);
}

absl::Time StartTime(const Booking& booking, const Timebase& timebase) {
  const absl::Time start = timebase.Begin(booking.start) + Seconds(booking.seconds_before_start);
  // A run that begins at once was rounded down to the second.
  const bool is_assigned = booking.request.best_effort && !booking.start_reported;
  return is_assigned ? std::max(start, booking.request.release) : start;
}

absl::Time EndTime(const Booking& booking, const Timebase& timebase) {
  const absl::Time end = timebase.Begin(booking.end());
  return booking.seconds_after_end == 0 ? end : end - Seconds(booking.seconds_after_end);
}

PowerProfile DrawnLoad(const Booking& booking, const Timebase& timebase) {
  const PowerProfile& profile = booking.job.profile;
  const auto off_before = static_cast<int64_t>(booking.seconds_before_start);
  const auto off_after = static_cast<int64_t>(booking.seconds_after_end);
  if (!booking.is_exact() || off_before + off_after == 0) return profile;

  const int64_t seconds = absl::ToInt64Seconds(timebase.slot_length());
  const Slots last = profile.duration() - Slots(1);
  PowerProfile drawn;
  for (const Stage& stage : profile.stages()) {
    for (const Slots end = drawn.duration() + stage.duration; drawn.duration() < end;) {
      const Slots index = drawn.duration();
      const int64_t off = (index == Slots(0) ? off_before : 0) + (index == last ? off_after : 0);
      const bool is_edge = index == Slots(0) || index == last;
      // Rounded down, so that two loads which share a slot in turn never add up to an overload.
      drawn.Append({is_edge ? Slots(1) : std::min(end, last) - index,
                    Watts(stage.power.value * std::max<int64_t>(0, seconds - off) / seconds)});
    }
  }
  return drawn;
}

Job UncontrolledJob(const Booking& booking, const Timebase& timebase) {
  const Job& job = booking.job;
  if (booking.request.best_effort && booking.is_open()) {
    return {job.release, job.deadline,
            FirstSlots(ToProfile(booking.request.stages, timebase), job.window())};
  }
  return {job.release, job.deadline, DrawnLoad(booking, timebase)};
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
    PowerProfile& profile = booking.job.profile;
    if (!booking.is_exact() && booking.seconds_before_start > 0) profile = FromInsideSlot(profile);
    profile = FirstSlots(profile, timebase.Ceil(end) - booking.start);
    booking.other_start_slots = 0;
    booking.seconds_after_end = absl::ToInt64Seconds(timebase.Begin(booking.end()) - end);
  }
  booking.ending = static_cast<uint8_t>(ending);
  booking.state = v1::STATE_DONE;
}

}  // namespace gridlevel
