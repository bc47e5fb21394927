// Loading and saving a zone.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "server/zone/zone.h"

namespace gridlevel {

ZoneWrite Zone::Initial(const std::string& name, const ZoneSettings& settings, absl::Time now) {
  const Progress progress{now, Timebase(settings.slot_length).Ceil(now + settings.notice)};
  return {.zone = name,
          .parts = {{kSettingsPart, ToProto(settings).SerializeAsString()},
                    {kProgressPart, EncodeProgress(progress)}}};
}

absl::StatusOr<std::unique_ptr<Zone>> Zone::Load(const std::string& name, Store& store,
                                                 const Limits& limits, ClockKind clock) {
  std::unique_ptr<Zone> zone(new Zone(name, store, limits, clock));
  std::vector<uint64_t> decided;
  GRIDLEVEL_TRY(store.ReadZone(
      name,
      [&](ZoneParts parts) {
        GRIDLEVEL_TRY_ASSIGN(decided, DecodeDecided(parts[kDecidedPart]));
        return zone->LoadParts(parts);
      },
      [&](const JournalEntry& entry) { return zone->LoadEntry(entry); }));
  zone->Rebuild(std::move(decided));
  return zone;
}

absl::Status Zone::LoadParts(ZoneParts& parts) {
  v1::ZoneSettings settings;
  if (!parts.contains(kSettingsPart) || !parts.contains(kProgressPart) ||
      !settings.ParseFromString(parts[kSettingsPart])) {
    return Damaged(absl::StrCat("zone \"", name_, "\" lacks its settings or progress"));
  }
  GRIDLEVEL_TRY_ASSIGN(settings_, Patched({}, settings));
  GRIDLEVEL_TRY_ASSIGN(progress_, DecodeProgress(parts[kProgressPart]));
  for (const SeriesKind kind : kSeriesKinds) {
    GRIDLEVEL_TRY_ASSIGN(series_[static_cast<size_t>(kind)], DecodeSeries(parts[SeriesPart(kind)]));
  }
  timebase_ = Timebase(settings_.slot_length);
  configured_ = parts[kConfiguredPart];
  saved_memory_ = parts[kMemoryPart];
  forgotten_through_ = progress_.trimmed_through;
  journal_.ContinueAfter(progress_.trimmed_through);
  return absl::OkStatus();
}

absl::Status Zone::LoadEntry(const JournalEntry& entry) {
  GRIDLEVEL_TRY(CheckFollows(name_, journal_.last_sequence(), entry));
  return DecodeEvents(entry, [&](const Event& event) {
    journal_.Note(event);
    // Progress is saved with each new slot, so this stays within the slot.
    progress_.now = std::max(progress_.now, event.time);
    if (event.booking == nullptr) return;
    const BookingKey key{event.booking->meter_id, event.booking->request_id};
    std::optional<JobId> id = bookings_.Find(key);
    // Ids that were forgotten can be used again.
    const bool is_new = !id || event.type == v1::EVENT_TYPE_ACCEPTED;
    if (id) {
      bookings_.SetState(*id, event.booking->state);
    } else {
      id = bookings_.Add(key, event.booking->state);
    }
    Booking& booking = bookings_[*id];
    const uint64_t first_sequence = is_new ? event.sequence : booking.first_sequence;
    booking = *event.booking;
    booking.first_sequence = first_sequence;
  });
}

void Zone::Rebuild(std::vector<uint64_t> decided) {
  MakeScheduler();
  scheduler_->RestoreMemory(saved_memory_);
  const Slot current = timebase_.Floor(now());
  ledger_.MoveCursor(current);

  std::vector<std::pair<uint64_t, JobId>> by_arrival;
  by_arrival.reserve(bookings_.size());
  bookings_.ForEach([&](JobId id, const Booking& booking) {
    // Reported starts come first: with nothing else booked yet, they push nothing aside.
    by_arrival.emplace_back(booking.start_reported ? 0 : booking.first_sequence, id);
  });
  std::ranges::sort(by_arrival);
  std::ranges::sort(decided);
  for (const auto& [first_sequence, id] : by_arrival) {
    const Booking& booking = bookings_[id];
    Enter(id);
    if (booking.state == v1::STATE_CANCELLED) continue;
    ledger_.Add(&Load::uncontrolled, booking.job.profile, booking.job.release);
    if (std::max(booking.job.deadline, booking.end()) <= current) continue;
    if (booking.start_reported) {
      scheduler_->BookFixed(id, booking.job, booking.start);
      continue;
    }
    const bool quiet = booking.undecided && std::ranges::binary_search(decided, booking.sequence);
    if (quiet) quietly_decided_.push_back(id);
    Job job = booking.job;
    job.release = std::min(booking.start, job.release + Slots(booking.notice_slots));
    scheduler_->Restore(id, job, booking.start, booking.undecided && !quiet);
  }
  ForgetOldBookings();
}

Grid Zone::MakeGrid() const {
  Grid grid{settings_.objective, settings_.cost};
  for (const SeriesKind kind : kSeriesKinds)
    gridlevel::SetSeries(kind, series(kind), timebase_, grid);
  return grid;
}

void Zone::MakeScheduler() {
  const SchedulerOptions options{settings_.policy, absl::ToInt64Seconds(settings_.slot_length)};
  scheduler_ = std::make_unique<Scheduler>(options, MakeGrid(), progress_.first_open);
}

void Zone::SaveMemory() {
  std::string memory = scheduler_->SaveMemory();
  if (memory != saved_memory_) write_.parts[kMemoryPart] = saved_memory_ = std::move(memory);
}

ZoneWrite Zone::TakeWrite() {
  if (std::exchange(memory_due_, false)) SaveMemory();
  if (std::exchange(progress_changed_, false))
    write_.parts[kProgressPart] = EncodeProgress(progress_);
  if (std::exchange(decided_changed_, false)) {
    std::erase_if(quietly_decided_, [&](JobId id) {
      return !bookings_[id].undecided || scheduler_->IsUndecided(id);
    });
    std::vector<uint64_t> sequences;
    sequences.reserve(quietly_decided_.size());
    for (const JobId id : quietly_decided_) sequences.push_back(bookings_[id].sequence);
    write_.parts[kDecidedPart] = EncodeDecided(sequences);
  }
  write_.zone = name_;
  write_.entries = journal_.TakePending();
  return std::exchange(write_, {});
}

}  // namespace gridlevel
