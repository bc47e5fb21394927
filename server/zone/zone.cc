#include "server/zone/zone.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/invariant.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"
#include "server/zone/invariants.h"
#include "server/zone/quotas.h"
#include "server/zone/scheduling.h"
#include "server/zone/starts.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

// On the real clock a slot closes this much before its notice period begins, so that the policy's
// last moves into it still give full notice. Where slots are short, it is a part of one.
constexpr absl::Duration kLongestLead = absl::Seconds(5);
constexpr int kLeadsPerSlot = 4;
// Trimming looks at every booking.
constexpr absl::Duration kTrimInterval = absl::Hours(1);

// Work, in the scheduler's units.
constexpr int64_t kWorkPerSegment = 4;        // Of a walk through the ledger.
constexpr int64_t kWorkPerEventStage = 200;   // To enter it in the ledger, and to store it.
constexpr int64_t kWorkPerSlot = 200;         // To live through one in which nothing happens.
constexpr int64_t kWorkPerDecision = 50'000;  // For what a policy does besides searching.

Rejection UnknownRequest() {
  return {Reason::kUnknownRequest, "the zone has no request with these ids"};
}

Rejection CancelledByOperator() {
  return {Reason::kCancelled, "an operator cancelled the request, so it cannot change or start"};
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

}  // namespace

// Loading and saving.

ZoneWrite Zone::Initial(const std::string& name, const ZoneSettings& settings, absl::Time now) {
  return ZoneRecord::Initial(name, settings, now);
}

absl::StatusOr<std::unique_ptr<Zone>> Zone::Load(const std::string& name, Store& store,
                                                 const Limits& limits, ClockKind clock) {
  std::unique_ptr<Zone> zone(new Zone(name, store, limits, clock));
  GRIDLEVEL_TRY(zone->LoadRecord());
  return zone;
}

absl::Status Zone::LoadRecord() {
  std::vector<bool> undecided;  // By row.
  const auto load_event = [&](const Event& event) {
    if (event.booking == nullptr) return;
    const JobId id = bookings_.Load(event);
    if (id >= undecided.size()) undecided.resize(id + 1);
    undecided[id] = event.undecided;
  };
  GRIDLEVEL_TRY_ASSIGN(ZoneRecord::Contents contents, record_.Load(load_event));
  const Progress& progress = record_.progress();
  settings_ = contents.settings;
  series_ = std::move(contents.series);
  now_ = progress.now;
  const Slot current = current_slot();
  accounts_ = Accounts(progress.balance, current);
  MakeScheduler(progress.first_open);
  scheduler_->RestoreMemory(record_.memory());
  for (const JobId id : bookings_.FinishLoading(progress.trimmed_through)) {
    const Booking& booking = bookings_[id];
    accounts_.AddRun(booking);
    if (booking.state != v1::STATE_CANCELLED) accounts_.AddRequest(booking.job);
    Restore(id, booking, undecided[id], current, *scheduler_);
  }
  FirmUp();  // Those that may fall back became firm without an event.
  ForgetOldBookings();
  return absl::OkStatus();
}

void Zone::MakeScheduler(Slot first_open) {
  const SchedulerOptions options{settings_.policy, absl::ToInt64Seconds(settings_.slot_length)};
  scheduler_ = std::make_unique<Scheduler>(options, series_.ToGrid(settings_), first_open);
  scheduler_->SetPresence([this](JobId id) { return IsPresent(id); });
}

void Zone::SaveMemory() { record_.SaveMemory(scheduler_->SaveMemory()); }

absl::Status Zone::Audit() const {
  return CheckInvariants(bookings_, accounts_, *scheduler_, timebase(), now_);
}

ZoneWrite Zone::TakeWrite() {
  GRIDLEVEL_INVARIANT_OK(Audit());
  const Progress& saved = record_.progress();
  if (first_open() != saved.first_open || record_.has_new_settings()) SaveMemory();
  // The real clock moves in every turn, and is worth a write only once in each slot.
  const bool time_passed = clock_ == ClockKind::kManual
                               ? now_ != saved.now
                               : current_slot() != timebase().Floor(saved.now);
  record_.SaveProgress(now_, time_passed, first_open(), accounts_.balance());
  return record_.TakeWrite();
}

// A meter's commands.

Zone::Outcome Zone::Submit(BookingKey key, const TimedRequest& request, bool replace,
                           v1::Moves moves, std::string_view concentrator) {
  const Timebase slots = timebase();
  const std::optional<JobId> known = bookings_.table().Find(key);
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
  const Job& job = std::get<Job>(checked);
  const Holding growth = HoldingIfOpen(request, job) - (known ? HoldingOf(*old) : Holding());
  if (auto rejection = CheckQuotas({key.meter_id, concentrator}, growth, bookings_, limits_)) {
    return *std::move(rejection);
  }

  const JobId id = known.value_or(bookings_.table().next_id());
  std::variant<Slot, Rejection> placed = Place(id, old, job, moves, slots.Ceil(now_), *scheduler_);
  if (auto* rejection = std::get_if<Rejection>(&placed)) {
    return InClockTime(std::move(*rejection), slots);
  }

  if (!known) bookings_.Add(key);
  if (swaps) accounts_.RemoveRequest(old->job, grid());
  accounts_.AddRequest(job);
  Change(id, [&](Booking& booking) {
    booking.state = v1::STATE_SCHEDULED;
    AssignAnew(booking.request, request);
    AssignAnew(booking.job, job);
    booking.start = std::get<Slot>(placed);
    booking.other_start_slots = 0;
    booking.moves = moves;
    booking.firm = booking.start < first_open() || moves == v1::MOVES_NEVER;
    booking.notice_slots =
        static_cast<int32_t>(std::max(Slots(0), first_open() - job.release).value);
  });
  const bool made_room_unconfirmed = FollowScheduler();
  Emit(known ? v1::EVENT_TYPE_REPLACED : v1::EVENT_TYPE_ACCEPTED, id);
  if (swaps || made_room_unconfirmed) ReportOverload();
  return &bookings_[id];
}

Zone::Outcome Zone::Cancel(BookingKey key) {
  const std::optional<JobId> id = bookings_.table().Find(key);
  if (!id) return UnknownRequest();
  const Booking& booking = bookings_[*id];
  if (booking.state == v1::STATE_CANCELLED) return &booking;
  if (booking.state != v1::STATE_SCHEDULED) return AlreadyStarted(booking, timebase());

  FreeLoad(*id, booking, *scheduler_);
  scheduler_->Forget(*id);
  accounts_.RemoveRequest(booking.job, grid());
  Change(*id, [](Booking& changed) {
    changed.state = v1::STATE_CANCELLED;
    changed.other_start_slots = 0;
  });
  FollowScheduler();
  Emit(v1::EVENT_TYPE_CANCELLED, id);
  // Less load makes no overload, and looking for one takes a walk through the whole plan.
  if (accounts_.balance().overload.excess > Watts(0)) ReportOverload();
  return &booking;
}

Zone::Outcome Zone::ReportStart(BookingKey key, absl::Time start) {
  const std::optional<JobId> id = bookings_.table().Find(key);
  if (!id) return UnknownRequest();
  const Booking& booking = bookings_[*id];
  if (booking.state == v1::STATE_CANCELLED) {
    return Rejection{Reason::kCancelled, "the request was cancelled; submit a new one"};
  }
  if (IsRunningFrom(start, booking, timebase())) return &booking;
  if (booking.cancelled_by_operator) return CancelledByOperator();
  if (auto rejection = CheckReportedStart(start, now_)) return *std::move(rejection);
  // A booking that is done can open again.
  Booking reported = booking;
  RunFrom(start, now_, timebase(), reported);
  if (reported.is_open()) {
    const Holding growth = HoldingIfOpen(booking.request, booking.job) - HoldingOf(booking);
    if (auto rejection = CheckQuotas({key.meter_id}, growth, bookings_, limits_)) {
      return *std::move(rejection);
    }
  }

  const Slot slot = timebase().Floor(start);
  FreeLoad(*id, booking, *scheduler_);
  accounts_.BeginBy(slot, grid());
  accounts_.AmendPast(std::min(slot, booking.start), grid(), [&] {
    Change(*id, [&](Booking& changed) { RunFrom(start, now_, timebase(), changed); });
  });
  BookFixed(*id, booking, *scheduler_);
  FollowScheduler();
  Emit(v1::EVENT_TYPE_START_REPORTED, id);
  ReportOverload();
  return &booking;
}

Zone::Outcome Zone::Confirm(BookingKey key, absl::Time start) {
  const std::optional<JobId> id = bookings_.table().Find(key);
  if (!id) return UnknownRequest();
  const Booking& booking = bookings_[*id];
  if (!booking.awaits_confirmation() || start != timebase().Begin(booking.start)) return &booking;

  scheduler_->ReleaseOtherStart(*id);
  Change(*id, [](Booking& changed) { changed.other_start_slots = 0; });
  Emit(v1::EVENT_TYPE_CONFIRMED, id);
  if (accounts_.balance().overload.excess > Watts(0)) ReportOverload();
  return &booking;
}

// An operator's commands.

absl::Status Zone::Configure(const v1::ZoneSettings& patch) {
  GRIDLEVEL_TRY_ASSIGN(const ZoneSettings settings, Patched(settings_, patch));
  if (settings == settings_) return absl::OkStatus();
  const bool has_booked = accounts_.balance().first_release.has_value();
  if (has_booked && settings.slot_length != settings_.slot_length) {
    return absl::FailedPreconditionError(absl::StrCat(
        "zone \"", name(), "\" has booked requests in slots of ",
        DurationText(settings_.slot_length), ", so its slot length cannot change; use a new zone"));
  }
  const ZoneSettings old = std::exchange(settings_, settings);
  record_.SaveSettings(settings_);
  Emit(v1::EVENT_TYPE_ZONE_CHANGED);

  if (has_booked) {
    scheduler_->SetPolicy(settings_.policy);
  } else {
    // Nothing is promised yet, so even the slots that were closed can open again.
    accounts_ = Accounts(accounts_.balance(), current_slot());
    MakeScheduler(timebase().Ceil(now_));
  }
  // Before anything moves under a longer notice period, the slots inside it must close.
  scheduler_->SkipTo(timebase().Ceil(now_ + settings_.notice));
  FirmUp();
  if (settings_.objective != old.objective || settings_.cost != old.cost) FollowNewGrid();
  return absl::OkStatus();
}

absl::Status Zone::ConfigureOnce(const v1::ZoneSettings& patch) {
  std::string configured = patch.SerializeAsString();
  if (configured == record_.configured()) return absl::OkStatus();
  GRIDLEVEL_TRY(Configure(patch));
  record_.SaveConfigured(std::move(configured));
  return absl::OkStatus();
}

absl::Status Zone::SetSeries(SeriesKind kind, TimedSeries series) {
  GRIDLEVEL_TRY(CheckZoneSeries(kind, series));
  if (series == series_.Get(kind)) return absl::OkStatus();
  record_.SaveSeries(kind, series);
  series_.Set(kind, std::move(series));
  Emit(v1::EVENT_TYPE_ZONE_CHANGED);
  FollowNewGrid();
  return absl::OkStatus();
}

void Zone::FollowNewGrid() {
  scheduler_->SetGrid(series_.ToGrid(settings_));
  FollowScheduler();
  ReportOverload();
}

void Zone::ApplyPlan(std::span<const Move> plan) {
  scheduler_->AdoptPlan(plan);
  FollowScheduler();
  ReportOverload();
}

// Time.

absl::Duration Zone::Lead() const {
  if (clock_ == ClockKind::kManual) return absl::ZeroDuration();
  return std::min(settings_.slot_length / kLeadsPerSlot, kLongestLead);
}

absl::Time Zone::NextWake() const {
  const Timebase slots = timebase();
  return std::min(slots.Begin(first_open()) - settings_.notice - Lead(),
                  slots.Begin(slots.Ceil(now_)));
}

void Zone::AdvanceTo(absl::Time time) { AdvanceTowards(time, INT64_MAX); }

bool Zone::AdvanceTowards(absl::Time time, int64_t max_work) {
  time = std::max(time, now_);
  const Slot slot_before = current_slot();
  const Slot open_before = first_open();
  const bool was_set = clock_ == ClockKind::kManual && time != now_;
  if (clock_ == ClockKind::kManual && !LiveThroughSlotsUntil(time, max_work)) return false;
  SetTime(time);
  CloseDueSlots();
  RunAndFinish();
  if (was_set || current_slot() != slot_before || first_open() != open_before) {
    if (accounts_.balance().overload.excess > Watts(0)) ReportOverload();
    ForgetOldBookings();
  }
  if (time >= next_trim_) TrimHistory();
  return true;
}

bool Zone::LiveThroughSlotsUntil(absl::Time time, int64_t max_work) {
  const int64_t work_before = work();
  while (bookings_.counts().movable > 0) {
    const absl::Time closes = timebase().Begin(first_open()) - settings_.notice;
    if (closes >= time) break;
    if (work() - work_before > max_work) return false;
    own_work_ += scheduler_->NextDecision() <= first_open() ? kWorkPerDecision : kWorkPerSlot;
    SetTime(std::max(closes, now_));
    RunAndFinish();
    scheduler_->CloseSlotsBefore(first_open() + Slots(1));
    FirmUp();
  }
  return true;
}

void Zone::SetTime(absl::Time time) {
  now_ = time;
  accounts_.AdvanceTo(current_slot(), grid());
}

void Zone::CloseDueSlots() {
  const Slot due = timebase().Ceil(now_ + settings_.notice + Lead());
  if (due <= first_open()) return;
  if (clock_ == ClockKind::kReal) scheduler_->SkipTo(timebase().Ceil(now_ + settings_.notice));
  scheduler_->CloseSlotsBefore(due);
  FirmUp();
}

void Zone::FirmUp() {
  FollowScheduler();
  bookings_.ForEachToFirm(first_open(), [&](JobId id) {
    Change(id, [](Booking& booking) { booking.firm = true; });
    if (!bookings_[id].may_fall_back()) Emit(v1::EVENT_TYPE_FIRM, id);
  });
}

void Zone::RunAndFinish() {
  bookings_.ForEachToRun(timebase().Ceil(now_), [&](JobId id) {
    if (bookings_[id].may_fall_back()) {
      // A manual clock leaves a meter no time to answer, so one that is present counts as hearing.
      if (clock_ == ClockKind::kReal || !IsPresent(id)) return TakeBackMove(id);
      Emit(v1::EVENT_TYPE_FIRM, id);
    }
    Change(id, [](Booking& booking) { booking.state = v1::STATE_RUNNING; });
    Emit(v1::EVENT_TYPE_RUNNING, id);
  });
  bookings_.ForEachToFinish(current_slot(), [&](JobId id) {
    Change(id, [](Booking& booking) { booking.state = v1::STATE_DONE; });
    Emit(v1::EVENT_TYPE_DONE, id);
  });
}

void Zone::TakeBackMove(JobId id) {
  const Booking& booking = bookings_[id];
  FreeLoad(id, booking, *scheduler_);
  accounts_.AmendPast(booking.start, grid(), [&] { Change(id, FallBack); });
  BookFixed(id, booking, *scheduler_);
  ++moves_;
  Emit(v1::EVENT_TYPE_MOVED, id);
  FollowScheduler();
}

void Zone::ForgetOldBookings() {
  bookings_.ForgetBefore(timebase().Floor(now_ - settings_.retention));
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
  record_.Trim(retained_from, first_sequence);
}

// What commands and time share.

int64_t Zone::work() const {
  return own_work_ + scheduler_->work() + kWorkPerSegment * accounts_.ledger().segments_walked();
}

void Zone::Change(JobId id, absl::FunctionRef<void(Booking&)> change) {
  accounts_.RemoveRun(bookings_[id]);
  bookings_.Change(id, change);
  accounts_.AddRun(bookings_[id]);
}

bool Zone::FollowScheduler() {
  bool unconfirmed = false;
  const uint64_t before_moves = journal().last_sequence();
  for (const Move& move : scheduler_->TakeMoves()) {
    Change(move.id, [&](Booking& booking) { MoveTo(move.start, booking); });
    unconfirmed |= bookings_[move.id].awaits_confirmation();
    ++moves_;
    Emit(v1::EVENT_TYPE_MOVED, move.id);
  }
  for (const JobId id : scheduler_->TakeDecided()) {
    const uint64_t sequence = bookings_[id].sequence;
    if (sequence <= before_moves) record_.SaveKeptPlaceholder(sequence);
  }
  return unconfirmed;
}

void Zone::ReportOverload() {
  if (!accounts_.UpdateOverload(grid())) return;
  const bool overloaded = accounts_.balance().overload.excess > Watts(0);
  Emit(overloaded ? v1::EVENT_TYPE_OVERLOAD : v1::EVENT_TYPE_OVERLOAD_CLEARED);
}

void Zone::Emit(v1::EventType type, std::optional<JobId> id) {
  Event event{journal().last_sequence() + 1, now_, type};
  if (type == v1::EVENT_TYPE_OVERLOAD) event.overload = accounts_.balance().overload;
  if (id) {
    bookings_.NoteEvent(*id, event);
    own_work_ += kWorkPerEventStage * std::ssize(bookings_[*id].request.stages);
    event.booking = &bookings_[*id];
    event.undecided = scheduler_->IsUndecided(*id);
  }
  record_.Append(event);
  if (listener_) listener_(event);
}

}  // namespace gridlevel
