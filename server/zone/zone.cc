#include "server/zone/zone.h"

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

// How far a reported start may lie from the zone's time: a meter's clock may be fast, and a meter
// may have been offline.
constexpr absl::Duration kReportAhead = absl::Minutes(5);
constexpr absl::Duration kReportBehind = absl::Hours(24);

Rejection UnknownRequest() {
  return {Reason::kUnknownRequest, "the zone has no request with these ids"};
}

Rejection AlreadyStarted(const Booking& booking, const Timebase& timebase) {
  return {Reason::kAlreadyStarted,
          "the request started at " + TimeText(timebase.Begin(booking.start))};
}

// The scheduler speaks of slots, and meters of times.
Rejection InClockTime(Rejection rejection, const Timebase& timebase) {
  if (rejection.reason != Reason::kCapacity) return rejection;
  rejection.message = "no start in the window stays under the zone's capacity";
  if (rejection.earliest_deadline) {
    absl::StrAppend(&rejection.message, "; a deadline of ",
                    TimeText(timebase.Begin(*rejection.earliest_deadline)), " would fit");
  }
  return rejection;
}

int64_t* CountOf(const Booking& booking, Zone::Counts& counts) {
  if (booking.state == v1::STATE_RUNNING) return &counts.running;
  if (booking.state != v1::STATE_SCHEDULED) return nullptr;
  return booking.firm ? &counts.firm : &counts.movable;
}

}  // namespace

Zone::Outcome Zone::Submit(BookingKey key, const TimedRequest& request, bool replace) {
  const std::optional<JobId> known = bookings_.Find(key);
  const Booking* old = known ? &bookings_[*known] : nullptr;
  if (old != nullptr) {
    if (old->request == request) return old;
    if (!replace) {
      return Rejection{
          Reason::kIdInUse,
          "these ids belong to a request with other contents; use new ids, or set replace"};
    }
    if (old->state == v1::STATE_RUNNING || old->state == v1::STATE_DONE)
      return AlreadyStarted(*old, timebase_);
  }
  const bool swaps = old != nullptr && old->is_open();

  std::variant<Job, Rejection> checked = JobOnArrival(request, now(), timebase_, limits_);
  if (auto* rejection = std::get_if<Rejection>(&checked)) return std::move(*rejection);
  if (auto rejection = swaps ? std::nullopt : CheckRoom(key.meter_id, !known))
    return *std::move(rejection);

  const Job& job = std::get<Job>(checked);
  const JobId id = known.value_or(bookings_.next_id());
  const Slot not_begun = timebase_.Ceil(now());
  std::variant<Slot, Rejection> placed =
      swaps ? scheduler_->Replace(id, old->job, old->start, job, not_begun)
            : scheduler_->Submit(id, job, not_begun);
  if (auto* rejection = std::get_if<Rejection>(&placed))
    return InClockTime(std::move(*rejection), timebase_);

  if (old == nullptr) {
    bookings_.Add(key, v1::STATE_SCHEDULED);
  } else if (swaps) {
    Withdraw(id);
    AmendPast(old->job.release,
              [&] { ledger_.Remove(&Load::uncontrolled, old->job.profile, old->job.release); });
  }
  Book(id, request, job, std::get<Slot>(placed));
  EmitMoves();
  Emit(old == nullptr ? v1::EVENT_TYPE_ACCEPTED : v1::EVENT_TYPE_REPLACED, id);
  if (swaps) ReportOverload();
  return &bookings_[id];
}

std::optional<Rejection> Zone::CheckRoom(std::string_view meter_id, bool needs_row) const {
  if (bookings_.OpenRequestsOf(meter_id) >= limits_.open_requests_per_meter) {
    return Rejection{Reason::kTooManyRequests,
                     absl::StrCat("the meter has reached its limit of ",
                                  limits_.open_requests_per_meter, " open requests")};
  }
  if (needs_row && std::cmp_greater_equal(bookings_.size(), limits_.requests_per_zone)) {
    return Rejection{Reason::kTooManyRequests,
                     absl::StrCat("the zone has reached its limit of ", limits_.requests_per_zone,
                                  " retained requests")};
  }
  return std::nullopt;
}

void Zone::Book(JobId id, const TimedRequest& request, const Job& job, Slot start) {
  bookings_.SetState(id, v1::STATE_SCHEDULED);
  Booking& booking = bookings_[id];
  booking.request = request;
  booking.job = job;
  booking.start = start;
  booking.firm = start < progress_.first_open;
  booking.notice_slots =
      static_cast<int32_t>(std::max(Slots(0), progress_.first_open - job.release).value);
  Enter(id);
  ledger_.Add(&Load::uncontrolled, job.profile, job.release);
  if (!progress_.first_release || job.release < *progress_.first_release) {
    progress_.first_release = job.release;
    progress_changed_ = true;
  }
}

Zone::Outcome Zone::Cancel(BookingKey key) {
  const std::optional<JobId> id = bookings_.Find(key);
  if (!id) return UnknownRequest();
  Booking& booking = bookings_[*id];
  if (booking.state == v1::STATE_CANCELLED) return &booking;
  if (booking.state != v1::STATE_SCHEDULED) return AlreadyStarted(booking, timebase_);

  const Job& job = booking.job;
  scheduler_->Cancel(*id, job, booking.start);
  Withdraw(*id);
  AmendPast(job.release, [&] { ledger_.Remove(&Load::uncontrolled, job.profile, job.release); });
  bookings_.SetState(*id, v1::STATE_CANCELLED);
  Enter(*id);
  EmitMoves();
  Emit(v1::EVENT_TYPE_CANCELLED, id);
  ReportOverload();
  return &booking;
}

Zone::Outcome Zone::ReportStart(BookingKey key, absl::Time start) {
  const std::optional<JobId> id = bookings_.Find(key);
  if (!id) return UnknownRequest();
  Booking& booking = bookings_[*id];
  if (booking.state == v1::STATE_CANCELLED) {
    return Rejection{Reason::kCancelled, "the request was cancelled; submit a new one"};
  }
  const bool plausible = start <= now() + kReportAhead && start >= now() - kReportBehind;
  if (start != absl::InfiniteFuture() && timebase_.Floor(start) == booking.start &&
      booking.state != v1::STATE_SCHEDULED) {
    return &booking;
  }
  if (!plausible) {
    return Rejection{Reason::kInvalidTime,
                     absl::StrCat("a reported start must be at most ", DurationText(kReportBehind),
                                  " before, and ", DurationText(kReportAhead),
                                  " after, the zone's time, ", TimeText(now()))};
  }

  const Slot slot = timebase_.Floor(start);
  scheduler_->Cancel(*id, booking.job, booking.start);
  scheduler_->BookFixed(*id, booking.job, slot);
  AmendPast(std::min(slot, booking.start), [&] {
    Withdraw(*id);
    booking.start = slot;
    booking.firm = true;
    booking.start_reported = true;
    bookings_.SetState(
        *id, timebase_.Begin(booking.end()) <= now() ? v1::STATE_DONE : v1::STATE_RUNNING);
    Enter(*id);
  });
  EmitMoves();
  Emit(v1::EVENT_TYPE_START_REPORTED, id);
  ReportOverload();
  return &booking;
}

absl::Status Zone::Configure(const v1::ZoneSettings& patch) {
  GRIDLEVEL_TRY_ASSIGN(const ZoneSettings settings, Patched(settings_, patch));
  if (settings == settings_) return absl::OkStatus();
  const bool new_slots = settings.slot_length != settings_.slot_length;
  if (new_slots && progress_.first_release) {
    return absl::FailedPreconditionError(absl::StrCat(
        "zone \"", name_, "\" has booked requests in slots of ",
        DurationText(settings_.slot_length), ", so its slot length cannot change; use a new zone"));
  }
  const ZoneSettings old = std::exchange(settings_, settings);
  write_.parts[kSettingsPart] = ToProto(settings_).SerializeAsString();
  Emit(v1::EVENT_TYPE_ZONE_CHANGED);

  if (!progress_.first_release) {
    // Nothing is promised yet, so even the slots that were closed can open again.
    timebase_ = Timebase(settings_.slot_length);
    progress_.first_open = timebase_.Ceil(now());
    progress_changed_ = true;
    ledger_.MoveCursor(timebase_.Floor(now()));
    MakeScheduler();
  } else if (settings_.policy != old.policy) {
    scheduler_->SetPolicy(settings_.policy);
  }
  // Before anything moves under a longer notice period, the slots inside it must close.
  scheduler_->SkipTo(std::max(progress_.first_open, timebase_.Ceil(now() + settings_.notice)));
  FirmUp();
  if (settings_.objective != old.objective || settings_.cost != old.cost) FollowNewGrid();
  memory_due_ = true;
  return absl::OkStatus();
}

absl::Status Zone::ConfigureOnce(const v1::ZoneSettings& patch) {
  const std::string configured = patch.SerializeAsString();
  if (configured == configured_) return absl::OkStatus();
  GRIDLEVEL_TRY(Configure(patch));
  write_.parts[kConfiguredPart] = configured_ = configured;
  return absl::OkStatus();
}

absl::Status Zone::SetSeries(SeriesKind kind, TimedSeries series) {
  if (std::ssize(series) > kMaxStoredSeriesPoints) {
    return absl::InvalidArgumentError(absl::StrCat("the series has ", series.size(),
                                                   " points; a zone takes at most ",
                                                   kMaxStoredSeriesPoints));
  }
  GRIDLEVEL_TRY(CheckSeries(kind, series));
  if (series == this->series(kind)) return absl::OkStatus();
  write_.parts[SeriesPart(kind)] = EncodeSeries(series);
  series_[static_cast<size_t>(kind)] = std::move(series);
  Emit(v1::EVENT_TYPE_ZONE_CHANGED);
  FollowNewGrid();
  return absl::OkStatus();
}

void Zone::FollowNewGrid() {
  scheduler_->SetGrid(MakeGrid());
  EmitMoves();
  ReportOverload();
}

void Zone::ApplyPlan(std::span<const Move> plan) {
  scheduler_->ApplyPlan(plan);
  EmitMoves();
  ReportOverload();
}

void Zone::Withdraw(JobId id) {
  const Booking& booking = bookings_[id];
  if (int64_t* count = CountOf(booking, counts_)) --*count;
  ledger_.Remove(booking.firm ? &Load::firm : &Load::movable, booking.job.profile, booking.start);
}

void Zone::Enter(JobId id) {
  const Booking& booking = bookings_[id];
  if (int64_t* count = CountOf(booking, counts_)) ++*count;
  if (booking.state != v1::STATE_CANCELLED) {
    ledger_.Add(booking.firm ? &Load::firm : &Load::movable, booking.job.profile, booking.start);
  }
  if (booking.state == v1::STATE_SCHEDULED) {
    (booking.firm ? to_run_ : to_firm_).Add(booking.start, id);
  } else if (booking.state == v1::STATE_RUNNING) {
    to_finish_.Add(booking.end(), id);
  } else {
    to_forget_.Add(std::max(booking.job.deadline, booking.end()), id);
  }
}

void Zone::AmendPast(Slot from, absl::FunctionRef<void()> change) {
  const SlotRange ended{std::max(from, *progress_.first_release), timebase_.Floor(now())};
  ledger_.Accumulate(ended, grid(), -1, progress_.totals);
  change();
  ledger_.Accumulate(ended, grid(), 1, progress_.totals);
  progress_changed_ |= ended.begin < ended.end;
}

void Zone::Emit(v1::EventType type, std::optional<JobId> id) {
  Event event{journal_.last_sequence() + 1, now(), type};
  if (type == v1::EVENT_TYPE_OVERLOAD) event.overload = progress_.overload;
  if (id) {
    Booking& booking = bookings_[*id];
    if (booking.first_sequence == 0) booking.first_sequence = event.sequence;
    booking.previous_sequence = std::exchange(booking.sequence, event.sequence);
    booking.undecided = booking.is_movable() && scheduler_->IsUndecided(*id);
    event.booking = &booking;
  }
  journal_.Append(event);
  if (listener_) listener_(event);
}

void Zone::EmitMoves() {
  for (const Move& move : scheduler_->TakeMoves()) {
    Booking& booking = bookings_[move.id];
    if (booking.start == move.start) continue;
    Withdraw(move.id);
    booking.start = move.start;
    Enter(move.id);
    ++counts_.moves;
    Emit(v1::EVENT_TYPE_MOVED, move.id);
  }
  for (const JobId id : scheduler_->TakeDecided()) {
    if (!bookings_[id].undecided) continue;
    quietly_decided_.push_back(id);
    decided_changed_ = true;
  }
}

void Zone::ReportOverload() {
  Overload worst;
  if (grid().has_capacity()) {
    ledger_.Walk({timebase_.Floor(now()), ledger_.end()}, grid(), [&](const Segment& segment) {
      if (segment.excess() > worst.excess) worst = {segment.slots.begin, segment.excess()};
    });
  }
  const Overload old = std::exchange(progress_.overload, worst);
  progress_changed_ |= worst != old;
  if (worst.excess == old.excess) return;
  Emit(worst.excess > Watts(0) ? v1::EVENT_TYPE_OVERLOAD : v1::EVENT_TYPE_OVERLOAD_CLEARED);
}

}  // namespace gridlevel
