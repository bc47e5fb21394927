// What happens in a zone as time passes.

#include "server/zone/zone.h"

namespace gridlevel {

// On the real clock a slot closes a little before its notice period begins, so that the policy's
// last moves into it still give full notice.
absl::Duration Zone::Lead() const {
  if (clock_ == ClockKind::kManual) return absl::ZeroDuration();
  return std::min(settings_.slot_length / 4, absl::Seconds(5));
}

absl::Time Zone::NextWake() const {
  return std::min(timebase_.Begin(progress_.first_open) - settings_.notice - Lead(),
                  timebase_.Begin(timebase_.Ceil(now())));
}

void Zone::AdvanceTo(absl::Time time) {
  if (time < now()) time = now();
  if (clock_ == ClockKind::kManual) {
    progress_changed_ |= time != now();
    while (counts_.movable > 0) {
      const absl::Time closes = timebase_.Begin(progress_.first_open) - settings_.notice;
      if (closes >= time) break;
      SetTime(std::max(closes, now()));
      RunAndFinish();
      scheduler_->CloseSlotsBefore(progress_.first_open + Slots(1));
      FirmUp();
    }
  }
  const Slot slot_before = timebase_.Floor(now());
  SetTime(time);
  CloseDueSlots();
  RunAndFinish();
  if (progress_changed_ || timebase_.Floor(time) != slot_before) {
    if (progress_.overload.excess > Watts(0)) ReportOverload();
    ForgetOldBookings();
  }
  if (time >= next_trim_) TrimHistory();
}

void Zone::SetTime(absl::Time time) {
  const Slot before = timebase_.Floor(now());
  const Slot after = timebase_.Floor(time);
  progress_.now = time;
  if (after == before) return;
  if (progress_.first_release) {
    ledger_.Accumulate({std::max(before, *progress_.first_release), after}, grid(), 1,
                       progress_.totals);
  }
  ledger_.MoveCursor(after);
  progress_changed_ = true;
}

void Zone::CloseDueSlots() {
  const Slot first_open = timebase_.Ceil(now() + settings_.notice + Lead());
  if (first_open <= progress_.first_open) return;
  const Slot missed = timebase_.Ceil(now() + settings_.notice);
  if (clock_ == ClockKind::kReal && missed > progress_.first_open) scheduler_->SkipTo(missed);
  scheduler_->CloseSlotsBefore(first_open);
  FirmUp();
}

void Zone::FirmUp() {
  EmitMoves();
  progress_.first_open = scheduler_->first_open();
  progress_changed_ = true;
  memory_due_ = true;
  to_firm_.TakeBefore(progress_.first_open, [&](JobId id) {
    Booking& booking = bookings_[id];
    if (!booking.is_movable() || booking.start >= progress_.first_open) return;
    Withdraw(id);
    booking.firm = true;
    Enter(id);
    Emit(v1::EVENT_TYPE_FIRM, id);
  });
}

void Zone::RunAndFinish() {
  const auto pass = [&](JobId id, v1::State state, v1::EventType type) {
    Withdraw(id);
    bookings_.SetState(id, state);
    Enter(id);
    Emit(type, id);
  };
  const Slot not_begun = timebase_.Ceil(now());
  to_run_.TakeBefore(not_begun, [&](JobId id) {
    const Booking& booking = bookings_[id];
    if (booking.state == v1::STATE_SCHEDULED && booking.firm && booking.start < not_begun) {
      pass(id, v1::STATE_RUNNING, v1::EVENT_TYPE_RUNNING);
    }
  });
  const Slot current = timebase_.Floor(now());
  to_finish_.TakeBefore(current + Slots(1), [&](JobId id) {
    const Booking& booking = bookings_[id];
    if (booking.state == v1::STATE_RUNNING && booking.end() <= current) {
      pass(id, v1::STATE_DONE, v1::EVENT_TYPE_DONE);
    }
  });
}

void Zone::ForgetOldBookings() {
  const Slot oldest = timebase_.Floor(now() - settings_.retention);
  to_forget_.TakeBefore(oldest, [&](JobId id) {
    const Booking& booking = bookings_[id];
    const bool closed = booking.state == v1::STATE_DONE || booking.state == v1::STATE_CANCELLED;
    if (!closed || std::max(booking.job.deadline, booking.end()) >= oldest) return;
    forgotten_through_ = std::max(forgotten_through_, booking.sequence);
    bookings_.Remove(id);
  });
}

void Zone::TrimHistory() {
  next_trim_ = now() + absl::Hours(1);
  // A cancellation corrects the totals back to its request's release, up to a whole window ago.
  Slot oldest_needed = timebase_.Floor(now() - settings_.retention);
  uint64_t through = journal_.OlderThan(now() - settings_.retention);
  bookings_.ForEach([&](JobId, const Booking& booking) {
    through = std::min(through, booking.first_sequence - 1);
    oldest_needed = std::min({oldest_needed, booking.job.release, booking.start});
  });
  ledger_.Forget(oldest_needed);
  if (through <= progress_.trimmed_through) return;
  write_.trim_through = progress_.trimmed_through = through;
  progress_changed_ = true;
}

}  // namespace gridlevel
