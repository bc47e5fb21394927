// What a zone does as time passes: it closes slots, runs and finishes bookings, and forgets them.

#include <algorithm>

#include "core/online/best_effort/planner.h"
#include "server/zone/runs.h"
#include "server/zone/scheduling.h"
#include "server/zone/starts.h"
#include "server/zone/zone.h"

namespace gridlevel {
namespace {

// On the real clock a slot closes this much before its notice period begins, so that the policy's
// last moves into it still give full notice. Where slots are short, it is a part of one.
constexpr absl::Duration kLongestLead = absl::Seconds(5);
constexpr int kLeadsPerSlot = 4;
// Trimming looks at every booking.
constexpr absl::Duration kTrimInterval = absl::Hours(1);

// Work, in the scheduler's units.
constexpr int64_t kWorkPerSlot = 200;         // To live through one in which nothing happens.
constexpr int64_t kWorkPerDecision = 50'000;  // For what a policy does besides searching.
constexpr int64_t kWorkPerDueBooking = 500;   // To run, finish or forget one, besides its stages.

}  // namespace

absl::Duration Zone::Lead() const {
  if (clock_ == ClockKind::kManual) return absl::ZeroDuration();
  return std::min(settings_.slot_length / kLeadsPerSlot, kLongestLead);
}

absl::Time Zone::NextWake() const {
  const Timebase slots = timebase();
  return std::min(slots.Begin(first_open()) - settings_.notice - Lead(),
                  slots.Begin(slots.Ceil(now_)));
}

void Zone::AdvanceTo(absl::Time time) { AdvanceTowards(time, INT64_MAX - work()); }

bool Zone::AdvanceTowards(absl::Time time, int64_t max_work) {
  const int64_t work_limit = work() + max_work;
  time = std::max(time, now_);
  const Slot slot_before = current_slot();
  const Slot open_before = first_open();
  const bool was_set = clock_ == ClockKind::kManual && time != now_;
  if (clock_ == ClockKind::kManual && !LiveThroughSlotsUntil(time, work_limit)) return false;
  SetTime(time);
  FollowPaidPeak();
  CloseDueSlots();
  if (site_.IsDue(now_)) FollowForecast();
  if (was_set || current_slot() != slot_before || first_open() != open_before)
    ReportEasedOverload();
  if (!RunAndFinish(work_limit) || !ForgetOldBookings(work_limit)) return false;
  if (time >= next_trim_) TrimHistory();
  return true;
}

bool Zone::LiveThroughSlotsUntil(absl::Time time, int64_t work_limit) {
  while (bookings_.counts().movable > 0 || scheduler_->best_effort().size() > 0) {
    const absl::Time closes = timebase().Begin(first_open()) - settings_.notice;
    if (closes >= time) break;
    if (work() > work_limit) return false;
    SetTime(std::max(closes, now_));
    if (!RunAndFinish(work_limit)) return false;
    FollowForecastBeforeClosing();
    FollowPaidPeak();
    own_work_ += scheduler_->NextDecision() <= first_open() ? kWorkPerDecision : kWorkPerSlot;
    scheduler_->CloseSlotsBefore(first_open() + Slots(1));
    FirmUp();
  }
  return true;
}

void Zone::SetTime(absl::Time time) {
  now_ = time;
  accounts_.AdvanceTo(current_slot(), grid());
  scheduler_->best_effort().SetNow(current_slot(), IntoSlot(now_, timebase()));
}

void Zone::FollowPaidPeak() {
  if (const std::optional<Watts> paid = accounts_.PaidPeak(grid()))
    scheduler_->SetPaidPeak(*paid, current_slot());
}

void Zone::CloseDueSlots() {
  const Slot due = timebase().Ceil(now_ + settings_.notice + Lead());
  if (due <= first_open()) return;
  if (clock_ == ClockKind::kReal) {
    scheduler_->SkipTo(timebase().Ceil(now_ + settings_.notice));
    FollowForecastBeforeClosing();
  }
  scheduler_->CloseSlotsBefore(due);
  FirmUp();
}

void Zone::FirmUp() {
  FollowScheduler();
  while (const std::optional<JobId> id = bookings_.TakeToFirm(first_open())) {
    Change(*id, [](Booking& booking) { booking.firm = true; });
    if (!bookings_[*id].may_fall_back()) Emit(v1::EVENT_TYPE_FIRM, id);
  }
}

bool Zone::RunAndFinish(int64_t work_limit) {
  catching_up_ = true;
  const Slot current = current_slot();
  const Slot first_not_begun = timebase().Ceil(now_);
  while (const std::optional<JobId> id = bookings_.TakeToRun(first_not_begun)) {
    RunOrFallBack(*id);
    if (!CountDueBooking(work_limit)) return false;
  }
  while (const std::optional<JobId> id = bookings_.TakeToFinish(current)) {
    Finish(*id);
    if (!CountDueBooking(work_limit)) return false;
  }
  catching_up_ = false;
  return true;
}

bool Zone::CountDueBooking(int64_t work_limit) {
  own_work_ += kWorkPerDueBooking;
  return work() <= work_limit;
}

void Zone::BringUpToDate(JobId id) {
  if (!catching_up_) return;
  while (bookings_[id].is_due_to_run(timebase().Ceil(now_))) RunOrFallBack(id);
  if (bookings_[id].is_due_to_finish(current_slot())) Finish(id);
}

void Zone::RunOrFallBack(JobId id) {
  if (bookings_[id].may_fall_back()) {
    // A manual clock leaves a meter no time to answer, so one that is present counts as hearing.
    if (clock_ == ClockKind::kReal || !IsPresent(id)) return TakeBackMove(id);
    Emit(v1::EVENT_TYPE_FIRM, id);
  }
  Change(id, [](Booking& booking) { booking.state = v1::STATE_RUNNING; });
  Emit(v1::EVENT_TYPE_RUNNING, id);
}

void Zone::Finish(JobId id) {
  if (bookings_[id].is_waiting()) {
    Amend(id, [&](Booking& booking) {
      DropRun(booking.request.deadline, timebase(), booking);
      booking.state = v1::STATE_DONE;
    });
  } else {
    Change(id, [](Booking& booking) { booking.state = v1::STATE_DONE; });
  }
  Emit(v1::EVENT_TYPE_DONE, id);
}

void Zone::TakeBackMove(JobId id) {
  const Booking& booking = bookings_[id];
  FreeLoad(id, booking, *scheduler_);
  accounts_.AmendPast(booking.start, grid(), [&] { Change(id, FallBack); });
  BookFixed(id, booking, timebase(), *scheduler_);
  const int64_t moves = ++moves_;
  Emit(v1::EVENT_TYPE_MOVED, id);
  FollowScheduler();
  // Both starts keep their room, so the load has changed only if others made way.
  if (moves_ != moves) ReportOverload();
}

bool Zone::ForgetOldBookings(int64_t work_limit) {
  const Slot first_retained = timebase().Floor(now_ - settings_.retention);
  while (bookings_.ForgetOneBefore(first_retained)) {
    if (!CountDueBooking(work_limit)) return false;
  }
  return true;
}

void Zone::TrimHistory() {
  next_trim_ = now_ + kTrimInterval;
  const absl::Time retained_from = now_ - settings_.retention;
  // A cancellation corrects the totals back to its request's release, up to a whole window ago.
  Slot first_slot = timebase().Floor(retained_from);
  uint64_t first_sequence = UINT64_MAX;
  bookings_.table().ForEach([&](JobId, const Booking& booking) {
    first_slot = std::min({first_slot, booking.job.release, booking.start});
    first_sequence = std::min(first_sequence, booking.first_sequence);
  });
  accounts_.ForgetBefore(first_slot);
  ForgetSeriesBefore(timebase().Begin(first_slot));
  site_.outlets.KeepOnlyThoseIn(bookings_.table());
  record_.Trim(retained_from, first_sequence);
}

}  // namespace gridlevel
