#include "server/zone/zone.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/invariant.h"
#include "core/model/status_macros.h"
#include "core/online/best_effort/planner.h"
#include "core/text/quantities.h"
#include "server/zone/best_effort.h"
#include "server/zone/invariants.h"
#include "server/zone/runs.h"
#include "server/zone/scheduling.h"
#include "server/zone/starts.h"

namespace gridlevel {
namespace {

// Work, in the scheduler's units.
constexpr int64_t kWorkPerSegment = 4;       // Of a walk through the ledger.
constexpr int64_t kWorkPerEventStage = 200;  // To enter it in the ledger, and to store it.
constexpr int64_t kWorkPerRowScanned = 10;
constexpr int64_t kWorkPerEntryRead = 40'000;  // A round trip to PostgreSQL, and the decoding.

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
  site_.series = std::move(contents.series);
  site_.tree = contents.circuits;
  site_.metered.Follow(settings_, *site_.tree);
  site_.metered.Restore(contents.measured);
  now_ = progress.now;
  const Slot current = current_slot();
  accounts_ = Accounts(progress.balance, current, timebase());
  const std::vector<JobId> loaded = bookings_.FinishLoading(progress.trimmed_through);
  ConnectBookings();
  MakeScheduler(progress.first_open);
  scheduler_->RestoreMemory(record_.memory());
  scheduler_->best_effort().RestoreMemory(record_.habits());
  for (const JobId id : loaded) {
    const Booking& booking = bookings_[id];
    accounts_.AddRun(booking);
    if (booking.state != v1::STATE_CANCELLED)
      accounts_.AddRequest(UncontrolledJob(booking, timebase()));
    if (!progress.has_service) accounts_.CountService(booking, 1);
    Restore(id, booking, undecided[id], current, timebase(), *scheduler_);
  }
  accounts_.FollowMeteredCircuits(site_.tree, bookings_.table());
  FirmUp();  // Those that may fall back became firm without an event.
  ForgetOldBookings(INT64_MAX);
  // The last minutes' readings may be lost, and so the forecast may differ.
  if (!site_.metered.all().empty()) ReportOverload();
  return absl::OkStatus();
}

void Zone::MakeScheduler(Slot first_open) {
  const SchedulerOptions options{settings_.policy, absl::ToInt64Seconds(settings_.slot_length)};
  scheduler_ =
      std::make_unique<Scheduler>(options, site_.Restate(settings_, limits_, now_), first_open);
  scheduler_->SetPresence([this](JobId id) { return IsPresent(id); });
  scheduler_->best_effort().SetPresence([this](JobId id) {
    const Booking& booking = bookings_[id];
    // Its last slot may go on after its deadline.
    if (now_ >= booking.request.deadline) return false;
    return booking.moves == v1::MOVES_UNSPECIFIED || IsPresent(id);
  });
  SetTime(now_);
}

std::optional<JobId> Zone::LongestWaiting() const {
  return scheduler_->best_effort().LongestWaiting();
}

void Zone::SaveMemory() {
  SavePolicyMemory();
  if (!site_.metered.all().empty()) record_.SaveMeasured(site_.metered.Save());
}

void Zone::SavePolicyMemory() {
  record_.SaveMemory(scheduler_->SaveMemory(), scheduler_->best_effort().SaveMemory());
}

absl::Status Zone::Audit() const {
  return CheckInvariants(bookings_, accounts_, *scheduler_, timebase(), now_, catching_up_);
}

ZoneWrite Zone::TakeWrite() {
  GRIDLEVEL_INVARIANT_OK(Audit());
  const Progress& saved = record_.progress();
  if (first_open() != saved.first_open || record_.has_new_settings()) SavePolicyMemory();
  if (site_.metered.TakeUnsaved()) record_.SaveMeasured(site_.metered.Save());
  // The real clock moves in every turn, and is worth a write only once in each slot.
  const bool time_passed = clock_ == ClockKind::kManual
                               ? now_ != saved.now
                               : current_slot() != timebase().Floor(saved.now);
  record_.SaveProgress(now_, time_passed, first_open(), accounts_.balance());
  return record_.TakeWrite();
}

// An operator's commands.

absl::Status Zone::Configure(const v1::ZoneSettings& patch) {
  GRIDLEVEL_TRY_ASSIGN(const ZoneSettings settings, Patched(settings_, patch));
  if (settings == settings_) return absl::OkStatus();
  GRIDLEVEL_TRY(CheckMeasuredOnce(settings, *site_.tree));
  const bool has_booked = accounts_.balance().first_release.has_value();
  if (has_booked && settings.slot_length != settings_.slot_length) {
    return absl::FailedPreconditionError(absl::StrCat(
        "zone \"", name(), "\" has booked requests in slots of ",
        DurationText(settings_.slot_length), ", so its slot length cannot change; use a new zone"));
  }
  const ZoneSettings old = std::exchange(settings_, settings);
  record_.SaveSettings(settings_);
  Emit(v1::EVENT_TYPE_ZONE_CHANGED);

  const bool same_billing =
      settings_.billing_period == old.billing_period && settings_.slot_length == old.slot_length;
  if (has_booked) {
    scheduler_->SetPolicy(settings_.policy);
  } else {
    // Nothing is promised yet, so even the slots that were closed can open again.
    accounts_ = Accounts(accounts_.balance(), current_slot(), timebase());
    accounts_.FollowMeteredCircuits(site_.tree, bookings_.table());
    MakeScheduler(timebase().Ceil(now_));
  }
  if (!same_billing) accounts_.RestartPaidPeak(timebase().Ceil(now_ - settings_.retention));
  // Before anything moves under a longer notice period, the slots inside it must close.
  scheduler_->SkipTo(timebase().Ceil(now_ + settings_.notice));
  FirmUp();
  const bool same_metering =
      settings_.measured_by == old.measured_by && settings_.metering == old.metering;
  const bool same_cost = settings_.objective == old.objective && settings_.cost == old.cost;
  if (settings_.meter_fuse != old.meter_fuse) {
    Rewire();
  } else if (!same_cost || !same_billing || !same_metering) {
    FollowNewGrid();
  }
  FollowPaidPeak();
  return absl::OkStatus();
}

absl::Status Zone::ConfigureOnce(const v1::ZoneSettings& patch) {
  std::string configured = patch.SerializeAsString();
  if (configured == record_.configured()) return absl::OkStatus();
  GRIDLEVEL_TRY(Configure(patch));
  record_.SaveConfigured(std::move(configured));
  return absl::OkStatus();
}

void Zone::AdoptPlan(std::span<const Move> plan) {
  scheduler_->AdoptPlan(plan);
  FollowScheduler();
  ReportOverload();
}

// What commands and time share.

int64_t Zone::work() const {
  return own_work_ + scheduler_->work() + kWorkPerSegment * accounts_.ledger().segments_walked() +
         kWorkPerRowScanned * bookings_.table().rows_scanned() +
         kWorkPerEntryRead * journal().entries_read();
}

void Zone::Change(JobId id, absl::FunctionRef<void(Booking&)> change) {
  accounts_.RemoveRun(bookings_[id]);
  accounts_.CountService(bookings_[id], -1);
  bookings_.Change(id, change);
  accounts_.AddRun(bookings_[id]);
  accounts_.CountService(bookings_[id], 1);
}

void Zone::Amend(JobId id, absl::FunctionRef<void(Booking&)> change, Slot from) {
  const Booking& booking = bookings_[id];
  const Job before = UncontrolledJob(booking, timebase());
  accounts_.RemoveRequest(before, grid());
  accounts_.AmendPast(std::min({from, booking.start, before.release}), grid(), [&] {
    Change(id, change);
    accounts_.AddRequest(UncontrolledJob(booking, timebase()));
  });
}

// The run lies ahead, but its load without control may reach into the past.
void Zone::TakeRun(JobId id, const detail::BestEffortRun& run) {
  const Job before = UncontrolledJob(bookings_[id], timebase());
  Change(id, [&](Booking& booking) { SetRun(run, now_, timebase(), booking); });
  const Job after = UncontrolledJob(bookings_[id], timebase());
  if (after == before) return;
  accounts_.RemoveRequest(before, grid());
  accounts_.AmendPast(after.release, grid(), [&] { accounts_.AddRequest(after); });
}

bool Zone::FollowScheduler(std::optional<JobId> commanded) {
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
  for (const auto& change : scheduler_->best_effort().TakeChanges()) {
    const v1::EventType type = EventFor(change.run, bookings_[change.id], now_, timebase());
    TakeRun(change.id, change.run);
    if (change.id == commanded) continue;
    moves_ += int{type == v1::EVENT_TYPE_MOVED};
    Emit(type, change.id);
  }
  return unconfirmed;
}

void Zone::ReportOverload() {
  if (!accounts_.UpdateOverload(grid(), WorstOnCircuits())) return;
  const bool overloaded = accounts_.balance().overload.excess > Watts(0);
  Emit(overloaded ? v1::EVENT_TYPE_OVERLOAD : v1::EVENT_TYPE_OVERLOAD_CLEARED);
}

// Less load makes no overload, and looking for one takes a walk through the whole plan.
void Zone::ReportEasedOverload() {
  if (accounts_.balance().overload.excess > Watts(0)) ReportOverload();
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
