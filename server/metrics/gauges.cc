#include "server/metrics/gauges.h"

#include <algorithm>

#include "proto/convert.h"
#include "runtime/monitoring/samples.h"

namespace gridlevel {
namespace {

using Labels = Samples::Labels;

// These are gauges, since a late report can lower them.
void AddService(const std::string& zone, const char* kind, const v1::Service& service,
                Samples& samples) {
  const Labels labels = {{"kind", kind}, {"zone", zone}};
  samples.Add("gridlevel_asked_energy_joules", "What the requests that are done asked for.",
              service.asked_watt_hours() * 3600, labels);
  samples.Add("gridlevel_delivered_energy_joules", "What the requests that are done got.",
              service.delivered_watt_hours() * 3600, labels);
  samples.Add("gridlevel_waited_seconds", "The summed waits of the requests that are done.",
              service.wait_seconds(), labels);
  for (const auto& [got, count] : {std::pair("full", service.full_requests()),
                                   std::pair("cut_short", service.cut_short_requests()),
                                   std::pair("nothing", service.empty_requests())}) {
    samples.Add("gridlevel_done_requests", "Requests that are done, by what they got.", count,
                {{"got", got}, {"kind", kind}, {"zone", zone}});
  }
}

// Each with no control beside it.
void AddFigures(const std::string& zone, const v1::ZoneStatus& status, Samples& samples) {
  const auto add = [&](const char* name, const char* help, auto value) {
    samples.Add(name, help, value, {{"zone", zone}});
  };
  if (status.has_bill()) {
    add("gridlevel_bill", "What the load has cost so far, in the prices' currency.", status.bill());
    add("gridlevel_uncontrolled_bill", "The bill so far, had every request started on arrival.",
        status.uncontrolled_bill());
  }
  if (status.has_paid_peak_watts())
    add("gridlevel_paid_peak_watts", "The highest load so far in the billing period.",
        status.paid_peak_watts());
  if (!status.has_last_day()) return;
  const v1::DayFigures& day = status.last_day();
  const v1::DayFigures& uncontrolled = status.uncontrolled_last_day();
  add("gridlevel_peak_watts", "The highest load of the last 24 hours.", day.peak_watts());
  add("gridlevel_uncontrolled_peak_watts", "That peak, had every request started on arrival.",
      uncontrolled.peak_watts());
  if (day.has_load_factor())
    add("gridlevel_load_factor_ratio", "The mean load of the last 24 hours over their peak.",
        day.load_factor());
  if (uncontrolled.has_load_factor())
    add("gridlevel_uncontrolled_load_factor_ratio",
        "That ratio, had every request started on arrival.", uncontrolled.load_factor());
}

void AddWiring(const std::string& zone, const ZoneReport::Wiring& wiring, Samples& samples) {
  samples.Add("gridlevel_fullest_limit_ratio",
              "The highest planned load over capacity of any circuit, phase or meter.",
              wiring.highest_planned_fullness, {{"zone", zone}});
  samples.Add("gridlevel_overloaded_limits",
              "Circuits, phases and meters whose planned load exceeds their capacity.",
              wiring.overloaded, {{"zone", zone}});
  for (const v1::CircuitStatus& circuit : wiring.upper_circuits) {
    const Labels labels = {{"circuit", circuit.circuit().name()}, {"zone", zone}};
    samples.Add("gridlevel_circuit_load_watts", "A circuit's load in the current slot.",
                circuit.load_watts(), labels);
    if (circuit.has_capacity_watts())
      samples.Add("gridlevel_circuit_capacity_watts", "Its capacity in the current slot.",
                  circuit.capacity_watts(), labels);
    if (circuit.has_planned_fullness())
      samples.Add("gridlevel_circuit_planned_fullness_ratio",
                  "Its highest planned load over its capacity.", circuit.planned_fullness(),
                  labels);
  }
}

void AddMeasurement(const std::string& zone, const v1::Measurement& measurement, Samples& samples) {
  const Labels labels = {{"circuit", measurement.circuit()}, {"zone", zone}};
  samples.Add("gridlevel_readings_stopped",
              "1 while a metered zone or circuit has no recent reading.", measurement.stopped(),
              labels);
  samples.Add("gridlevel_expected_base_load_watts",
              "Its other load, as expected in the current slot.", measurement.base_watts(), labels);
  samples.Add("gridlevel_reserve_watts", "The room that is kept free above that.",
              measurement.reserve_watts(), labels);
  if (measurement.has_measured_watts())
    samples.Add("gridlevel_measured_load_watts", "Its load by the latest readings.",
                measurement.measured_watts(), labels);
}

void AddZone(const ZoneReport& report, Samples& samples) {
  const v1::ZoneStatus& status = report.zone.status();
  const v1::ZoneSettings& settings = report.zone.settings();
  const auto add = [&](const char* name, const char* help, auto value, Labels labels = {}) {
    labels.push_back({"zone", report.zone.name()});
    samples.Add(name, help, value, std::move(labels));
  };
  add("gridlevel_zone_info", "Always 1, for each zone that this process serves.", 1,
      {{"policy", settings.policy()},
       {"objective", settings.objective() == v1::OBJECTIVE_PEAK ? "peak" : "cost"}});
  add("gridlevel_zone_time_seconds", "The zone's clock, from the Unix epoch.",
      status.now().seconds());
  add("gridlevel_load_watts", "Base plus scheduled load in the current slot.", status.load_watts());
  add("gridlevel_uncontrolled_load_watts", "The load now, had every request started on arrival.",
      status.uncontrolled_load_watts());
  add("gridlevel_planned_peak_watts", "The highest load from now to the end of the plan.",
      status.planned_peak_watts());
  add("gridlevel_overload_watts", "The plan's worst excess over any capacity.",
      status.overload().excess_watts());
  add("gridlevel_energy_joules", "The scheduled energy of the slots that have ended.",
      status.energy_watt_hours() * 3600);
  add("gridlevel_cost", "The cost of the slots that have ended, in watts to the power alpha.",
      status.cost());
  add("gridlevel_uncontrolled_cost", "The cost so far, had every request started on arrival.",
      status.uncontrolled_cost());
  for (const auto& [state, count] :
       {std::pair("movable", status.movable_requests()), std::pair("firm", status.firm_requests()),
        std::pair("running", status.running_requests()),
        std::pair("waiting", status.waiting_requests())}) {
    add("gridlevel_open_requests", "Requests that are not finished, by state.", count,
        {{"state", state}});
  }
  add("gridlevel_longest_wait_seconds", "The longest that a request which is waiting has waited.",
      status.longest_wait().seconds());
  AddService(report.zone.name(), "ordinary", status.ordinary_service(), samples);
  AddService(report.zone.name(), "best_effort", status.best_effort_service(), samples);
  AddFigures(report.zone.name(), status, samples);
  if (report.wiring) AddWiring(report.zone.name(), *report.wiring, samples);
  for (const v1::Measurement& measurement : status.measurements())
    AddMeasurement(report.zone.name(), measurement, samples);
  if (status.has_capacity_watts())
    add("gridlevel_capacity_watts", "The capacity in the current slot.", status.capacity_watts());
  if (status.has_hindsight_ratio()) {
    add("gridlevel_hindsight_ratio",
        "The last day's cost over a proven lower bound for the same requests.",
        status.hindsight_ratio());
  }
  for (const auto& [series, until] :
       {std::pair("base_load", report.base_load_until), std::pair("price", report.price_until)}) {
    if (!until) continue;
    add("gridlevel_series_remaining_seconds",
        "From the zone's time to a series' last point; negative once it has run out.",
        absl::ToDoubleSeconds(*until - FromProto(status.now())), {{"series", series}});
  }
}

}  // namespace

std::vector<prometheus::MetricFamily> ZoneGauges(std::span<const ZoneReport> zones) {
  Samples samples;
  for (const ZoneReport& report : zones) AddZone(report, samples);
  return std::move(samples.families);
}

std::vector<prometheus::MetricFamily> ProcessGauges(bool serving) {
  Samples samples;
  samples.Add("gridlevel_build_info", "Always 1.", 1, {{"version", GRIDLEVEL_VERSION}});
  samples.Add("gridlevel_serving",
              "1 while /readyz succeeds: storage works, and meters can connect.", serving);
  samples.AddProcess();
  return std::move(samples.families);
}

}  // namespace gridlevel
