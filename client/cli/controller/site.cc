// circuits and reading.

#include <algorithm>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/controller/commands.h"
#include "client/cli/controller/remote.h"
#include "client/cli/controller/settings.h"
#include "client/cli/terminal.h"
#include "client/replay/send_readings.h"
#include "core/model/status_macros.h"
#include "core/text/moment.h"
#include "core/text/quantities.h"
#include "proto/convert.h"

namespace gridlevel::cli {
namespace {

constexpr int kMetersShown = 3;

std::string CapacityText(const v1::CircuitStatus& status) {
  std::vector<std::string> limits;
  if (status.has_capacity_watts()) limits.push_back(WattsText(Watts(status.capacity_watts())));
  if (status.circuit().has_phase_capacity_watts())
    limits.push_back(WattsText(Watts(status.circuit().phase_capacity_watts())) + " a phase");
  return limits.empty() ? "none" : absl::StrJoin(limits, ", ");
}

std::string LoadText(int64_t watts, bool is_limited, double fullness) {
  return WattsText(Watts(watts)) + (is_limited ? absl::StrFormat(" (%.0f%%)", 100 * fullness) : "");
}

std::string MetersText(const v1::Circuit& circuit) {
  const int shown = std::min(kMetersShown, circuit.meters_size());
  const std::string text =
      absl::StrJoin(circuit.meters().begin(), circuit.meters().begin() + shown, " ");
  return shown == circuit.meters_size()
             ? text
             : absl::StrCat(text, " and ", circuit.meters_size() - shown, " more");
}

using Reports = std::vector<std::vector<Reading>>;

absl::StatusOr<Reports> OneReading(const Remote& remote, const ReadingsArguments& arguments,
                                   absl::Time now) {
  if (arguments.power.empty() && arguments.imported.empty())
    return absl::InvalidArgumentError("give --power, --import or --file");
  Reading reading{.time = now};
  if (!arguments.at.empty()) {
    GRIDLEVEL_TRY_ASSIGN(reading.time,
                         ForFlag("--at", ParsePastMoment(arguments.at, now, remote.timezone)));
  }
  if (!arguments.power.empty()) {
    GRIDLEVEL_TRY_ASSIGN(reading.watts, ForFlag("--power", PowerFlag(arguments.power)));
  }
  if (!arguments.imported.empty()) {
    GRIDLEVEL_TRY_ASSIGN(reading.import_watt_hours,
                         ForFlag("--import", ParseEnergy(arguments.imported)));
  }
  if (!arguments.exported.empty()) {
    GRIDLEVEL_TRY_ASSIGN(reading.export_watt_hours,
                         ForFlag("--export", ParseEnergy(arguments.exported)));
  }
  return Reports{{reading}};
}

absl::StatusOr<Reports> ReadingsInFile(const ReadingsArguments& arguments, const v1::Zone& zone) {
  GRIDLEVEL_TRY_ASSIGN(files::ReadOptions options,
                       ToReadOptions(arguments.reading, kMeasuredLoadFile));
  const Timebase timebase = options.timebase = Timebase(FromProto(zone.settings().slot_length()));
  GRIDLEVEL_TRY_ASSIGN(const files::SeriesFile file,
                       LoadSeries(SeriesKind::kBaseLoad, arguments.path, options));
  if (file.repetition)
    return absl::FailedPreconditionError(arguments.path + ": readings need dates");
  const SlotRange past = RememberedBefore(timebase.Floor(FromProto(zone.status().now())), timebase);
  Reports reports = ReportsOf(ToMeasuredLoad(file.series, timebase), past, timebase);
  if (reports.empty())
    return absl::FailedPreconditionError(arguments.path +
                                         ": it has no whole slot in the zone's last " +
                                         DurationText(kReadingsKept));
  return reports;
}

}  // namespace

absl::StatusOr<v1::ListCircuitsResponse> FetchCircuits(const Remote& remote,
                                                       const std::string& below) {
  v1::ListCircuitsResponse all;
  v1::ListCircuitsRequest request;
  request.set_zone(remote.zone);
  request.set_below(below);
  do {
    GRIDLEVEL_TRY_ASSIGN(const v1::ListCircuitsResponse page, remote.controller.Call(request));
    all.mutable_circuits()->MergeFrom(page.circuits());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return all;
}

absl::StatusOr<v1::SetCircuitsResponse> SendCircuits(const Remote& remote,
                                                     const std::vector<Circuit>& circuits) {
  v1::SetCircuitsRequest request;
  request.set_zone(remote.zone);
  for (const Circuit& circuit : circuits) ToProto(circuit, request.add_circuits());
  return remote.controller.Call(request);
}

absl::Status ReplaceCircuits(const Remote& remote, const CircuitArguments& arguments) {
  std::vector<Circuit> circuits;
  if (!arguments.path.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const files::ReadOptions options, ToReadOptions(arguments.reading));
    GRIDLEVEL_TRY_ASSIGN(const std::shared_ptr<const CircuitTree> tree,
                         LoadCircuits(arguments.path, options));
    circuits = tree->circuits();
    if (std::ranges::all_of(circuits,
                            [](const Circuit& circuit) { return circuit.meters.empty(); }))
      Warn(arguments.path +
           ": no meter is on any circuit; list their ids, or prefixes such as garage-*, in a "
           "meters column");
  }
  GRIDLEVEL_TRY_ASSIGN(const v1::SetCircuitsResponse response, SendCircuits(remote, circuits));
  if (remote.json) {
    remote.PrintJson(response);
    return absl::OkStatus();
  }
  std::cout << "Zone " << remote.zone << " has " << circuits.size()
            << (circuits.size() == 1 ? " circuit" : " circuits");
  PrintEffects(remote, response.moved(), response.notes(), response.zone());
  return absl::OkStatus();
}

absl::Status ShowCircuits(const Remote& remote, const std::string& below) {
  GRIDLEVEL_TRY_ASSIGN(const v1::ListCircuitsResponse all, FetchCircuits(remote, below));
  if (remote.json) {
    remote.PrintJson(all);
  } else if (all.circuits().empty()) {
    std::cout << "There are no circuits "
              << (below.empty() ? "in zone " + remote.zone : "below " + below) << ".\n";
  } else {
    Rows rows = {{"circuit", "capacity", "phases", "load now", "planned peak", "meters"}};
    for (const v1::CircuitStatus& status : all.circuits()) {
      const std::string indent(2 * (status.depth() - all.circuits(0).depth()), ' ');
      rows.push_back({indent + status.circuit().name(), CapacityText(status),
                      PhasesText(status.circuit().phases()),
                      LoadText(status.load_watts(), status.has_fullness(), status.fullness()),
                      LoadText(status.planned_peak_watts(), status.has_planned_fullness(),
                               status.planned_fullness()),
                      MetersText(status.circuit())});
    }
    PrintTable(rows);
  }
  return absl::OkStatus();
}

absl::Status ReportReadings(const Remote& remote, const ReadingsArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const v1::Zone zone, remote.controller.GetZone(remote.zone));
  const std::string& meter =
      arguments.meter.empty() ? zone.settings().measured_by() : arguments.meter;
  if (meter.empty())
    return absl::FailedPreconditionError(
        "no meter measures the zone; name one with `gridlevel zone set --measured-by METER`, or "
        "give a circuit's with --meter");
  GRIDLEVEL_TRY_ASSIGN(const Reports reports,
                       arguments.path.empty()
                           ? OneReading(remote, arguments, FromProto(zone.status().now()))
                           : ReadingsInFile(arguments, zone));
  v1::ReadingsTaken taken;
  size_t sent = 0;
  for (const std::vector<Reading>& readings : reports) {
    GRIDLEVEL_TRY_ASSIGN(
        const v1::ReadingsTaken one,
        SendReadings(remote.controller, remote.zone, meter, readings, arguments.other_load_only));
    taken.set_circuit(one.circuit());
    taken.set_too_old(taken.too_old() + one.too_old());
    sent += readings.size();
  }
  if (taken.too_old() > 0) {
    Warn(absl::StrCat(taken.too_old(),
                      " left out as too old: the limit is the zone's retention, or ",
                      DurationText(kReadingsKept), " with --other-load-only"));
  }
  if (remote.json) {
    remote.PrintJson(taken);
  } else {
    std::cout << "Readings taken for "
              << Printable(taken.circuit().empty() ? "zone " + remote.zone
                                                   : "circuit " + taken.circuit())
              << ": " << sent - taken.too_old() << ".\n";
  }
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
