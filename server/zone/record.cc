#include "server/zone/record.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "server/zone/site_encoding.h"

namespace gridlevel {
namespace {

constexpr char kSettingsPart[] = "settings";
constexpr char kConfiguredPart[] = "configured";
constexpr char kProgressPart[] = "progress";
constexpr char kMemoryPart[] = "memory";
constexpr char kHabitsPart[] = "habits";
constexpr char kDecidedPart[] = "decided";
constexpr char kCircuitsPart[] = "circuits";
constexpr char kConfiguredCircuitsPart[] = "configured_circuits";
constexpr char kFurtherSeriesPart[] = "series";
constexpr char kMeasuredPart[] = "measured";

const char* SeriesPart(SeriesKind kind) {
  switch (kind) {
    case SeriesKind::kBaseLoad:
      return "base_load";
    case SeriesKind::kPrice:
      return "price";
    case SeriesKind::kCapacity:
      break;
  }
  return "capacity";
}

}  // namespace

ZoneWrite ZoneRecord::Initial(const std::string& name, const ZoneSettings& settings,
                              absl::Time now) {
  const Progress progress{now, settings.timebase().Ceil(now + settings.notice)};
  return {.zone = name,
          .parts = {{kSettingsPart, ToProto(settings).SerializeAsString()},
                    {kProgressPart, EncodeProgress(progress)}}};
}

absl::StatusOr<ZoneRecord::Contents> ZoneRecord::Load(absl::FunctionRef<void(const Event&)> visit) {
  Contents contents;
  const auto load_parts = [&](ZoneParts parts) {
    GRIDLEVEL_TRY_ASSIGN(contents, LoadParts(parts));
    return absl::OkStatus();
  };
  const auto load_entry = [&](const JournalEntry& entry) {
    GRIDLEVEL_TRY(CheckFollows(name_, journal_.last_sequence(), entry));
    return DecodeEvents(entry, [&](Event event) {
      journal_.Note(event);
      Supersede(event);
      if (kept_placeholders_.contains(event.sequence)) event.undecided = false;
      // Progress is saved with each new slot, so this stays within the slot.
      progress_.now = std::max(progress_.now, event.time);
      visit(event);
    });
  };
  GRIDLEVEL_TRY(store_.ReadZone(name_, load_parts, load_entry));
  return contents;
}

absl::StatusOr<ZoneRecord::Contents> ZoneRecord::LoadParts(ZoneParts& parts) {
  GRIDLEVEL_TRY_ASSIGN(const std::vector<uint64_t> kept, DecodeDecided(parts[kDecidedPart]));
  v1::ZoneSettings settings;
  if (!parts.contains(kSettingsPart) || !parts.contains(kProgressPart) ||
      !settings.ParseFromString(parts[kSettingsPart])) {
    return Damaged(absl::StrCat("zone \"", name_, "\" lacks its settings or progress"));
  }
  Contents contents;
  if (settings.has_billing_period()) {
    GRIDLEVEL_TRY_ASSIGN(contents.settings.billing_period,
                         detail::ParseStoredBillingPeriod(settings.billing_period()));
    settings.clear_billing_period();
  }
  GRIDLEVEL_TRY_ASSIGN(contents.settings, Patched(contents.settings, settings));
  GRIDLEVEL_TRY_ASSIGN(progress_, DecodeProgress(parts[kProgressPart]));
  for (const SeriesKind kind : kSeriesKinds) {
    GRIDLEVEL_TRY_ASSIGN(Series series, DecodeSeries(parts[SeriesPart(kind)]));
    contents.series.Set(kind, std::move(series));
  }
  GRIDLEVEL_TRY_ASSIGN(contents.circuits, DecodeCircuits(parts[kCircuitsPart]));
  GRIDLEVEL_TRY(
      DecodeFurtherSeries(parts[kFurtherSeriesPart], *contents.circuits, contents.series));
  contents.measured = DecodeMeasured(parts[kMeasuredPart]);
  configured_ = parts[kConfiguredPart];
  configured_circuits_ = parts[kConfiguredCircuitsPart];
  memory_ = parts[kMemoryPart];
  habits_ = parts[kHabitsPart];
  for (const uint64_t sequence : kept) {
    if (sequence > progress_.trimmed_through) kept_placeholders_.insert(sequence);
  }
  journal_.ContinueAfter(progress_.trimmed_through);
  return contents;
}

void ZoneRecord::Supersede(const Event& event) {
  if (event.booking != nullptr) kept_placeholders_.erase(event.previous_sequence);
}

void ZoneRecord::Append(const Event& event) {
  journal_.Append(event);
  Supersede(event);
}

void ZoneRecord::SaveKeptPlaceholder(uint64_t sequence) {
  kept_placeholders_.insert(sequence);
  kept_more_ = true;
}

void ZoneRecord::SaveSettings(const ZoneSettings& settings) {
  write_.parts[kSettingsPart] = ToProto(settings).SerializeAsString();
}

bool ZoneRecord::has_new_settings() const { return write_.parts.contains(kSettingsPart); }

void ZoneRecord::SaveConfigured(std::string configured) {
  configured_ = std::move(configured);
  write_.parts[kConfiguredPart] = configured_;
}

void ZoneRecord::SaveConfiguredCircuits(std::string configured) {
  write_.parts[kConfiguredCircuitsPart] = configured_circuits_ = std::move(configured);
}

void ZoneRecord::SaveCircuits(const CircuitTree& tree) {
  write_.parts[kCircuitsPart] = EncodeCircuits(tree.circuits());
}

void ZoneRecord::SaveSeries(const SeriesKey& changed, const SeriesSet& series) {
  if (changed.is_zones_own()) {
    write_.parts[SeriesPart(changed.kind)] = EncodeSeries(series.Get(changed));
  } else {
    write_.parts[kFurtherSeriesPart] = EncodeFurtherSeries(series);
  }
}

void ZoneRecord::SaveMeasured(const std::map<std::string, std::string>& memories) {
  write_.parts[kMeasuredPart] = EncodeMeasured(memories);
}

void ZoneRecord::SaveMemory(std::string memory, std::string habits) {
  if (memory != memory_) write_.parts[kMemoryPart] = memory_ = std::move(memory);
  if (habits != habits_) write_.parts[kHabitsPart] = habits_ = std::move(habits);
}

void ZoneRecord::Trim(absl::Time time, uint64_t first_needed) {
  const uint64_t through = std::min(journal_.OlderThan(time), first_needed - 1);
  if (through <= progress_.trimmed_through) return;
  write_.trim_through = std::max(write_.trim_through, through);
}

void ZoneRecord::SaveProgress(absl::Time now, bool time_passed, Slot first_open,
                              const Balance& balance) {
  const uint64_t trimmed_through = std::max(progress_.trimmed_through, write_.trim_through);
  Progress progress{progress_.now, first_open, trimmed_through, balance};
  if (progress == progress_ && !time_passed) return;
  progress.now = now;
  progress_ = progress;
  write_.parts[kProgressPart] = EncodeProgress(progress_);
}

ZoneWrite ZoneRecord::TakeWrite() {
  // A stored sequence that is superseded does no harm, so only a new one is worth a write.
  if (std::exchange(kept_more_, false)) {
    write_.parts[kDecidedPart] =
        EncodeDecided({kept_placeholders_.begin(), kept_placeholders_.end()});
  }
  write_.zone = name_;
  write_.entries = journal_.TakePending();
  return std::exchange(write_, {});
}

}  // namespace gridlevel
