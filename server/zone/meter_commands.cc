// The zone's commands that meters send.

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/online/best_effort/planner.h"
#include "core/text/quantities.h"
#include "server/zone/best_effort.h"
#include "server/zone/quotas.h"
#include "server/zone/runs.h"
#include "server/zone/scheduling.h"
#include "server/zone/starts.h"
#include "server/zone/validation.h"
#include "server/zone/zone.h"

namespace gridlevel {
namespace {

Rejection CancelledByOperator() {
  return {Reason::kCancelled, "an operator cancelled the request, so it cannot change or start"};
}

Rejection AlreadyStarted(const Booking& booking, const Timebase& timebase) {
  if (!booking.has_run()) return {Reason::kAlreadyStarted, "the request is done, and never ran"};
  return {Reason::kAlreadyStarted,
          "the request started at " + TimeText(StartTime(booking, timebase))};
}

// The scheduler speaks of slots, and meters of times.
Rejection InClockTime(Rejection rejection, const Timebase& timebase) {
  if (rejection.reason != Reason::kCapacity) return rejection;
  rejection.message = "no start in the window stays under " + LimitText(rejection.limit);
  if (rejection.earliest_deadline) {
    absl::StrAppend(&rejection.message, "; a deadline of ",
                    TimeText(timebase.Begin(*rejection.earliest_deadline)), " would fit");
  }
  return rejection;
}

}  // namespace

std::optional<JobId> Zone::FindUpToDate(BookingKey key) {
  const std::optional<JobId> id = bookings_.table().Find(key);
  if (id) BringUpToDate(*id);
  return id;
}

Zone::Outcome Zone::Submit(BookingKey key, const TimedRequest& request, bool replace,
                           v1::Moves moves, std::string_view concentrator) {
  const Timebase slots = timebase();
  bookings_.holdings().Prefetch(key.meter_id);
  const BookingTable::Place row = bookings_.table().Locate(key);
  const std::optional<JobId> known = row.id;
  if (known) BringUpToDate(*known);
  const Booking* old = known ? &bookings_[*known] : nullptr;
  if (old != nullptr) {
    if (old->request == request) return old;
    if (old->cancelled_by_operator) return CancelledByOperator();
    if (!replace) {
      return Rejection{
          Reason::kIdInUse,
          "these ids belong to a request with other contents; use new ids, or set replace"};
    }
    if (old->state == v1::STATE_RUNNING || old->state == v1::STATE_DONE) {
      return AlreadyStarted(*old, slots);
    }
  }
  const bool swaps = old != nullptr && old->is_open();

  std::variant<Job, Rejection> checked = JobOnArrival(request, now_, slots, limits_);
  if (auto* rejection = std::get_if<Rejection>(&checked)) return std::move(*rejection);
  Job& job = std::get<Job>(checked);
  job.outlet = site_.outlets.Of(key.meter_id, request.phases);
  const Holder holder{bookings_.holdings().OfMeter(key.meter_id), concentrator};
  const Holding growth = HoldingIfMovable(request, job) - (known ? HoldingOf(*old) : Holding());
  if (auto rejection = CheckQuotas(holder, growth, bookings_, limits_))
    return *std::move(rejection);
  const v1::Moves allowed = MayStayMovable(holder, growth, limits_) ? moves : v1::MOVES_NEVER;

  const JobId id = known.value_or(bookings_.table().next_id());
  std::variant<Slot, Rejection> placed = job.release;
  if (!request.best_effort) {
    placed = Place(id, old, job, allowed, slots.Ceil(now_), *scheduler_);
  } else if (swaps) {
    FreeLoad(id, *old, *scheduler_);
    scheduler_->Forget(id);
  }
  if (auto* rejection = std::get_if<Rejection>(&placed)) {
    return InClockTime(std::move(*rejection), slots);
  }

  if (!known) bookings_.Add(key, row);
  site_.outlets.Keep(key.meter_id, job.outlet);
  if (swaps) accounts_.RemoveRequest(UncontrolledJob(*old, slots), grid());
  Change(id, [&](Booking& booking) {
    booking.state = v1::STATE_SCHEDULED;
    AssignAnew(booking.request, request);
    AssignAnew(booking.job, job);
    booking.start = std::get<Slot>(placed);
    booking.other_start_slots = 0;
    booking.seconds_before_release = booking.seconds_before_start = booking.seconds_after_end = 0;
    booking.moves = moves;
    booking.firm = booking.start < first_open() || allowed == v1::MOVES_NEVER;
    booking.notice_slots =
        static_cast<int32_t>(std::max(Slots(0), first_open() - job.release).value);
    if (request.best_effort) BeginWaiting(now_, slots, booking);
  });
  accounts_.AddRequest(bookings_[id].job);
  if (request.best_effort)
    TakeRun(id, scheduler_->best_effort().Submit(id, RequestOf(bookings_[id], slots)));
  const bool made_room_unconfirmed = FollowScheduler(id);
  Emit(known ? v1::EVENT_TYPE_REPLACED : v1::EVENT_TYPE_ACCEPTED, id);
  if (swaps || made_room_unconfirmed) ReportOverload();
  return &bookings_[id];
}

Zone::Outcome Zone::Cancel(BookingKey key) {
  const std::optional<JobId> id = FindUpToDate(key);
  if (!id) return UnknownRequest();
  const Booking& booking = bookings_[*id];
  if (booking.state == v1::STATE_CANCELLED) return &booking;
  if (booking.state != v1::STATE_SCHEDULED && !booking.is_waiting())
    return AlreadyStarted(booking, timebase());

  CancelBeforeStart(*id);
  FollowScheduler();
  Emit(v1::EVENT_TYPE_CANCELLED, id);
  ReportEasedOverload();
  return &booking;
}

Zone::Outcome Zone::ReportStart(BookingKey key, absl::Time start) {
  const std::optional<JobId> id = FindUpToDate(key);
  if (!id) return UnknownRequest();
  const Booking& booking = bookings_[*id];
  if (booking.state == v1::STATE_CANCELLED) {
    return Rejection{Reason::kCancelled, "the request was cancelled; submit a new one"};
  }
  if (IsRunningFrom(start, booking, timebase())) return &booking;
  if (booking.cancelled_by_operator) return CancelledByOperator();
  if (booking.end_reported()) {
    return Rejection{Reason::kAlreadyEnded,
                     "the load's end has been reported; report starts first"};
  }
  if (auto rejection = CheckReportedStart(start, now_)) return *std::move(rejection);
  // A booking that is done can open again.
  Booking reported = booking;
  RunFrom(start, now_, timebase(), reported);
  if (reported.is_open()) {
    const Holder holder{bookings_.holdings().OfMeter(key.meter_id)};
    const Holding growth = HoldingOf(reported) - HoldingOf(booking);
    if (auto rejection = CheckQuotas(holder, growth, bookings_, limits_)) {
      return *std::move(rejection);
    }
  }

  const Slot slot = timebase().Floor(start);
  FreeLoad(*id, booking, *scheduler_);
  accounts_.BeginBy(slot, grid());
  Amend(*id, [&](Booking& changed) { RunFrom(start, now_, timebase(), changed); }, slot);
  BookFixed(*id, booking, timebase(), *scheduler_);
  FollowScheduler(id);
  Emit(v1::EVENT_TYPE_START_REPORTED, id);
  ReportOverload();
  return &booking;
}

Zone::Outcome Zone::Confirm(BookingKey key, absl::Time start) {
  const std::optional<JobId> id = FindUpToDate(key);
  if (!id) return UnknownRequest();
  const Booking& booking = bookings_[*id];
  if (!booking.awaits_confirmation() || start != timebase().Begin(booking.start)) return &booking;

  scheduler_->ReleaseOtherStart(*id);
  Change(*id, [](Booking& changed) { changed.other_start_slots = 0; });
  Emit(v1::EVENT_TYPE_CONFIRMED, id);
  ReportEasedOverload();
  return &booking;
}

}  // namespace gridlevel
