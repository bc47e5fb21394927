// inspect: what a file is read as, before anything is scheduled.

#include <iostream>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/files/commands.h"
#include "client/cli/report.h"
#include "client/cli/series_names.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

using files::Json;

struct Listing {
  std::string summary;
  Rows rows;
  Json items = Json::Array();
};

Json TimeJson(absl::Time time, bool in_slots, const Timebase& timebase) {
  return in_slots ? Json(timebase.Floor(time).value) : Json(TimeText(time));
}

std::string SummaryOfVisits(const Input& input) {
  std::set<uint64_t> meters;
  size_t too_long = 0;
  for (size_t i = 0; i < input.file.visits.size(); ++i) {
    const Visit& visit = input.file.visits[i];
    const Job& job = input.problem.jobs[i];
    if (visit.meter) meters.insert(*visit.meter);
    too_long += size_t{!visit.best_effort && job.duration() > job.window()};
  }
  std::string text;
  if (!meters.empty()) absl::StrAppend(&text, "; ", meters.size(), " named meters");
  if (too_long > 0)
    absl::StrAppend(&text, "; ", too_long,
                    " will be rejected without --best-effort, as too long for their window");
  return text;
}

absl::StatusOr<Listing> ListRequests(const FileArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const Input input, LoadInput(arguments, Facts::kAsLived));
  const files::RequestFile& file = input.file;
  WarnOfRejected(arguments.path, file.line_noun, file.rejected, file.ids.size());
  Listing listing{absl::StrCat(file.ids.size(), " requests, ", file.rejected.size(), " rejected"),
                  {{"id", "release", "deadline", "duration", "peak", "energy"}}};
  const Timebase& timebase = input.timebase;
  const auto text = [&](Slot slot) {
    return file.in_slots ? absl::StrCat(slot.value) : TimeText(timebase.Begin(slot), file.timezone);
  };
  if (!file.visits.empty())
    listing.rows[0].insert(listing.rows[0].end(), {"leaves", "needs", "best effort"});
  for (size_t i = 0; i < file.ids.size(); ++i) {
    const Job& job = input.problem.jobs[i];
    const double watt_hours = job.profile.energy() * absl::ToDoubleHours(timebase.slot_length());
    listing.rows.push_back({file.ids[i], text(job.release), text(job.deadline),
                            DurationText(timebase.Length(job.duration())),
                            WattsText(job.profile.peak()), EnergyText(watt_hours)});
    Json item = Json::Object();
    item.Set("id", file.ids[i])
        .Set("release", TimeJson(timebase.Begin(job.release), file.in_slots, timebase))
        .Set("deadline", TimeJson(timebase.Begin(job.deadline), file.in_slots, timebase))
        .Set("slots", job.duration().value)
        .Set("peak_watts", job.profile.peak().value)
        .Set("watt_hours", watt_hours);
    if (!file.visits.empty()) {
      const Visit& visit = file.visits[i];
      const bool leaves = visit.departure < kEndOfTime;
      listing.rows.back().insert(
          listing.rows.back().end(),
          {leaves ? text(visit.departure) : "", DurationText(timebase.Length(visit.need)),
           visit.best_effort ? "yes" : "no"});
      item.Set("actual_slots", visit.need.value).Set("best_effort", visit.best_effort);
      if (leaves)
        item.Set("actual_departure",
                 TimeJson(timebase.Begin(visit.departure), file.in_slots, timebase));
    }
    listing.items.Add(item);
  }
  listing.summary += SummaryOfVisits(input);
  return listing;
}

absl::StatusOr<Listing> ListSeries(SeriesKind kind, const FileArguments& arguments,
                                   const files::ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(const files::SeriesFile file, LoadSeries(kind, arguments.path, options));
  Listing listing{.rows = {{"from", kind == SeriesKind::kPrice ? "price per MWh" : "power"}}};
  size_t known = 0;
  const auto text_of = [&](std::optional<double> value) -> std::string {
    if (!value) return kind == SeriesKind::kCapacity ? "no limit" : "unknown";
    return kind == SeriesKind::kPrice ? absl::StrCat(*value) : PowerText(*value);
  };
  const auto add = [&](const auto& time, std::optional<double> value) {
    known += size_t{value.has_value()};
    if (arguments.json) {
      listing.items.Add(Json::Object().Set("time", time).Set("value", value.value_or(NAN)));
    } else {
      listing.rows.push_back({absl::StrCat(time), text_of(value)});
    }
  };
  if (file.repetition && !options.date) {
    for (const auto& [offset, value] : file.repetition->points) {
      add(absl::FormatTime("%H:%M:%S", absl::UnixEpoch() + offset, absl::UTCTimeZone()), value);
    }
  } else if (file.in_slots) {
    for (const auto& [time, value] : file.series) add(options.timebase.Floor(time).value, value);
  } else {
    const absl::TimeZone zone = arguments.json ? absl::UTCTimeZone() : file.timezone;
    for (const auto& [time, value] : file.series) add(TimeText(time, zone), value);
  }
  listing.summary =
      absl::StrCat(known, " values",
                   file.repetition ? ", which repeat daily in " + file.repetition->time_zone : "");
  return listing;
}

absl::StatusOr<Listing> ListProfile(const std::string& path, const files::ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(const TimedStages stages, LoadProfile(path, options));
  Listing listing{.rows = {{"duration", "power"}}};
  double minutes = 0;
  double watt_hours = 0;
  for (const auto& [duration, power] : stages) {
    minutes += absl::ToDoubleMinutes(duration);
    watt_hours += absl::ToDoubleHours(duration) * static_cast<double>(power.value);
    listing.rows.push_back({DurationText(duration), WattsText(power)});
    listing.items.Add(
        Json::Object().Set("seconds", absl::ToDoubleSeconds(duration)).Set("watts", power.value));
  }
  listing.summary = absl::StrCat(minutes, " min, ", EnergyText(watt_hours));
  return listing;
}

absl::StatusOr<Listing> ListCircuits(const std::string& path, const files::ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(const std::shared_ptr<const CircuitTree> tree, LoadCircuits(path, options));
  Listing listing{absl::StrCat(tree->size() - 1, " circuits"),
                  {{"circuit", "capacity", "each phase", "base load", "phases", "meters"}}};
  const auto text = [](std::optional<Watts> limit) { return limit ? WattsText(*limit) : ""; };
  for (CircuitId id = 1; id < tree->size(); ++id) {
    const Circuit& circuit = (*tree)[id];
    listing.rows.push_back({std::string(2 * (tree->depth(id) - 1), ' ') + circuit.name,
                            text(circuit.fuse.capacity), text(circuit.fuse.phase_capacity),
                            WattsText(circuit.base_load), PhasesText(circuit.phases),
                            absl::StrJoin(circuit.meters, " ")});
    Json item = Json::Object();
    item.Set("circuit", circuit.name)
        .Set("parent", circuit.parent)
        .Set("base_load_watts", circuit.base_load.value)
        .Set("phases", PhasesText(circuit.phases))
        .Set("meters", absl::StrJoin(circuit.meters, " "));
    if (circuit.fuse.capacity) item.Set("capacity_watts", circuit.fuse.capacity->value);
    if (circuit.fuse.phase_capacity)
      item.Set("phase_capacity_watts", circuit.fuse.phase_capacity->value);
    listing.items.Add(item);
  }
  return listing;
}

absl::StatusOr<Listing> ListAs(const std::string& kind, const FileArguments& file) {
  GRIDLEVEL_TRY_ASSIGN(const files::ReadOptions options, ToReadOptions(file.reading, kind));
  if (kind == kMeasuredLoadFile) return ListSeries(SeriesKind::kBaseLoad, file, options);
  if (const std::optional<SeriesKind> series = SeriesNamed(kind))
    return ListSeries(*series, file, options);
  if (kind == "circuits") return ListCircuits(file.path, options);
  return kind == "profile" ? ListProfile(file.path, options) : ListRequests(file);
}

}  // namespace

absl::Status Inspect(const FileArguments& file, const std::string& kind) {
  GRIDLEVEL_TRY_ASSIGN(const Listing listing, ListAs(kind, file));
  if (file.json)
    return files::WriteBytes(
        "-",
        Json::Object().Set("summary", listing.summary).Set("items", listing.items).text() + "\n");
  PrintTable(listing.rows);
  std::cout << '\n' << listing.summary << '\n';
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
