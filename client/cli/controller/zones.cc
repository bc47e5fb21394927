// zone and clock.

#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/controller/remote.h"
#include "client/cli/controller/settings.h"
#include "client/cli/report.h"
#include "client/files/numbers.h"
#include "core/model/status_macros.h"
#include "core/text/moment.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "proto/json/json.h"

namespace gridlevel::cli {
namespace {

std::string ClockText(const Remote& remote, const v1::ZoneStatus& status) {
  return absl::StrCat(remote.Text(status.now()),
                      status.manual_clock() ? " (manual clock)" : " (real clock)");
}

std::string PolicyText(const v1::ZoneSettings& settings) {
  const std::string& policy = settings.policy();
  if (policy != "g" && policy != "v" && policy != "uv") return policy;
  return absl::StrCat(policy, " (", settings.reference(), " reference, ", settings.placement(),
                      " placement)");
}

std::string SavingText(const v1::ZoneStatus& status) {
  if (status.uncontrolled_cost() <= 0) return "";
  return absl::StrFormat(", %.1f%% of the cost without control",
                         100 * status.cost() / status.uncontrolled_cost());
}

void AddService(const char* heading, const v1::Service& service, Rows& rows) {
  const int64_t done =
      service.full_requests() + service.cut_short_requests() + service.empty_requests();
  if (done == 0) return;
  const absl::Duration wait =
      absl::Trunc(absl::Seconds(service.wait_seconds()) / done, absl::Seconds(1));
  rows.push_back(
      {heading,
       absl::StrCat(EnergyText(service.delivered_watt_hours()), " of ",
                    EnergyText(service.asked_watt_hours()), " asked for; ", service.full_requests(),
                    " in full, ", service.cut_short_requests(), " cut short, ",
                    service.empty_requests(), " got nothing; mean wait ", DurationText(wait))});
}

void AddFigures(const v1::ZoneStatus& status, Rows& rows) {
  const auto add = [&](const char* heading, const std::string& value,
                       const std::string& uncontrolled) {
    rows.push_back({heading, absl::StrCat(value, ", against ", uncontrolled, " with no control")});
  };
  if (status.has_bill())
    add("Bill so far", MoneyText(status.bill()), MoneyText(status.uncontrolled_bill()));
  if (!status.has_last_day()) return;
  const v1::DayFigures& day = status.last_day();
  const v1::DayFigures& uncontrolled = status.uncontrolled_last_day();
  add("Peak, last 24h", WattsText(Watts(day.peak_watts())),
      WattsText(Watts(uncontrolled.peak_watts())));
  if (day.has_load_factor() && uncontrolled.has_load_factor())
    add("Load factor, last 24h", LoadFactorText(day.load_factor()),
        LoadFactorText(uncontrolled.load_factor()));
}

std::string MeasurementText(const Remote& remote, const v1::Measurement& measurement) {
  std::string text = measurement.has_last_reading() ? "no power known" : "none yet";
  if (measurement.has_measured_watts()) text = WattsText(Watts(measurement.measured_watts()));
  if (measurement.stopped() && measurement.has_last_reading()) text = "STOPPED";
  if (measurement.has_last_reading()) text += " at " + remote.Text(measurement.last_reading());
  return absl::StrCat(text, "; other load expected ", WattsText(Watts(measurement.base_watts())),
                      ", reserve ", WattsText(Watts(measurement.reserve_watts())));
}

void AddSite(const Remote& remote, const v1::Zone& zone, Rows& rows) {
  const v1::ZoneSettings& settings = zone.settings();
  if (zone.status().circuits() > 0)
    rows.push_back({"Circuits", absl::StrCat(zone.status().circuits())});
  if (settings.meter_capacity_watts() > 0)
    rows.push_back({"Each meter", WattsText(Watts(settings.meter_capacity_watts()))});
  if (settings.meter_phase_capacity_watts() > 0)
    rows.push_back({"Each meter's phase", WattsText(Watts(settings.meter_phase_capacity_watts()))});
  if (zone.status().measurements().empty()) return;
  rows.push_back(
      {"Metering",
       absl::StrCat(settings.measured_by().empty() ? "" : "by " + settings.measured_by() + ", ",
                    "reserve quantile ", settings.reserve_quantile(), ", timeout ",
                    DurationText(FromProto(settings.reading_timeout())))});
  for (const v1::Measurement& measurement : zone.status().measurements()) {
    rows.push_back(
        {measurement.circuit().empty() ? "Readings" : "Readings of " + measurement.circuit(),
         MeasurementText(remote, measurement)});
  }
}

void Print(const Remote& remote, const v1::Zone& zone) {
  if (remote.json) return remote.PrintJson(zone);
  const v1::ZoneSettings& settings = zone.settings();
  const v1::ZoneStatus& status = zone.status();
  Rows rows = {
      {"Zone", zone.name()},
      {"Time", ClockText(remote, status)},
      {"Policy",
       absl::StrCat(PolicyText(settings), ", delivery weight ", settings.delivery_weight())},
      {"Objective",
       absl::StrCat(EnumText(v1::Objective_descriptor(), settings.objective()), " (alpha ",
                    settings.alpha(), ", flatness weight ", settings.flatness_weight(),
                    ", price weight ", WattsText(Watts(settings.price_weight_watts())), ")")},
      {"Slots", absl::StrCat(DurationText(FromProto(settings.slot_length())), ", notice ",
                             DurationText(FromProto(settings.notice())), ", retention ",
                             DurationText(FromProto(settings.retention())))},
      {"Requests", absl::StrCat(status.movable_requests(), " planned, ", status.firm_requests(),
                                " firm, ", status.running_requests(), " running")},
      {"Load", absl::StrCat(WattsText(Watts(status.load_watts())), " now, planned peak ",
                            WattsText(Watts(status.planned_peak_watts())))},
      {"Energy so far", EnergyText(status.energy_watt_hours())},
      {"Cost so far", absl::StrCat(status.cost(), SavingText(status))}};
  AddFigures(status, rows);
  if (status.has_paid_peak_watts()) {
    rows.push_back(
        {"Billing period", absl::StrCat(settings.billing_period(), "; peak so far ",
                                        WattsText(Watts(status.paid_peak_watts())), ", until ",
                                        remote.Text(status.billing_period_end()),
                                        settings.objective() == v1::OBJECTIVE_PEAK
                                            ? ""
                                            : " (only the peak objective uses it)")});
  }
  AddService("Ordinary, done", status.ordinary_service(), rows);
  AddService("Best effort, done", status.best_effort_service(), rows);
  if (status.waiting_requests() > 0) {
    rows.push_back({"Best effort, waiting",
                    absl::StrCat(status.waiting_requests(), ", the longest for ",
                                 DurationText(absl::Seconds(status.longest_wait().seconds())))});
  }
  if (status.has_capacity_watts())
    rows.push_back({"Capacity", WattsText(Watts(status.capacity_watts())) + " now"});
  AddSite(remote, zone, rows);
  if (status.has_hindsight_ratio()) {
    rows.push_back({"Last day", absl::StrFormat("at most %.1f%% above the best in hindsight",
                                                100 * (status.hindsight_ratio() - 1))});
  }
  if (status.has_overload()) rows.push_back({"Overload", OverloadText(remote, status.overload())});
  PrintTable(rows);
}

// All zones share the clock, so any will do.
absl::StatusOr<v1::ZoneStatus> AnyZoneStatus(const Remote& remote) {
  v1::ListZonesRequest request;
  request.set_page_size(1);
  GRIDLEVEL_TRY_ASSIGN(const v1::ListZonesResponse page, remote.controller.Call(request));
  if (page.zones().empty())
    return absl::NotFoundError("the controller has no zone to tell the time");
  return page.zones(0).status();
}

template <typename Request>
absl::Status Configure(const Remote& remote, const ZoneArguments& arguments) {
  Request request;
  request.set_zone(remote.zone);
  GRIDLEVEL_TRY_ASSIGN(*request.mutable_settings(), ToSettings(arguments));
  GRIDLEVEL_TRY_ASSIGN(const auto response, remote.controller.Call(request));
  Print(remote, response.zone());
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::ZoneSettings> ToSettings(const ZoneArguments& arguments) {
  const PolicyArguments& policy = arguments.policy;
  const CostArguments& cost = arguments.cost;
  v1::ZoneSettings settings;
  if (!policy.policy.empty()) settings.set_policy(policy.policy);
  if (!policy.reference.empty()) settings.set_reference(policy.reference);
  if (!policy.placement.empty()) settings.set_placement(policy.placement);
  if (!cost.billing_period.empty()) settings.set_billing_period(cost.billing_period);
  if (cost.alpha) settings.set_alpha(*cost.alpha);
  if (policy.class_ratio) settings.set_class_ratio(*policy.class_ratio);
  if (policy.delivery_weight) settings.set_delivery_weight(*policy.delivery_weight);
  if (cost.flatness_weight) settings.set_flatness_weight(*cost.flatness_weight);
  if (!cost.objective.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const Objective objective, ParseObjective(cost.objective));
    settings.set_objective(ToProto(objective));
  }
  const SiteArguments& site = arguments.site;
  if (site.reserve_quantile) settings.set_reserve_quantile(*site.reserve_quantile);
  if (!arguments.measured_by.empty())
    settings.set_measured_by(arguments.measured_by == "none" ? "" : arguments.measured_by);
  for (const auto& [flag, text, set] :
       {std::tuple("--price-weight", cost.price_weight, &v1::ZoneSettings::set_price_weight_watts),
        std::tuple("--meter-capacity", site.meter_capacity,
                   &v1::ZoneSettings::set_meter_capacity_watts),
        std::tuple("--meter-phase-capacity", site.meter_phase_capacity,
                   &v1::ZoneSettings::set_meter_phase_capacity_watts),
        std::tuple("--fallback-load", site.fallback_load,
                   &v1::ZoneSettings::set_fallback_load_watts)}) {
    if (text.empty()) continue;
    GRIDLEVEL_TRY_ASSIGN(const double watts, ForFlag(flag, ParsePower(text)));
    (settings.*set)(files::ToWatts(watts).value);
  }
  for (const auto& [flag, text, field] :
       {std::tuple("--slot", arguments.slot, &v1::ZoneSettings::mutable_slot_length),
        std::tuple("--notice", arguments.notice, &v1::ZoneSettings::mutable_notice),
        std::tuple("--retention", arguments.retention, &v1::ZoneSettings::mutable_retention),
        std::tuple("--reading-timeout", arguments.reading_timeout,
                   &v1::ZoneSettings::mutable_reading_timeout)}) {
    if (text.empty()) continue;
    GRIDLEVEL_TRY_ASSIGN(const absl::Duration length, ForFlag(flag, ParseDuration(text)));
    ToProto(length, (settings.*field)());
  }
  return settings;
}

absl::Status ListZones(const Remote& remote) {
  v1::ListZonesResponse all;
  v1::ListZonesRequest request;
  do {
    GRIDLEVEL_TRY_ASSIGN(const v1::ListZonesResponse page, remote.controller.Call(request));
    all.MergeFrom(page);
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  if (remote.json) {
    remote.PrintJson(all);
    return absl::OkStatus();
  }
  Rows rows = {{"zone", "policy", "slot", "open requests", "load", "planned peak", "overload"}};
  for (const v1::Zone& zone : all.zones()) {
    const v1::ZoneStatus& status = zone.status();
    rows.push_back(
        {zone.name(), zone.settings().policy(),
         DurationText(FromProto(zone.settings().slot_length())),
         absl::StrCat(status.movable_requests() + status.firm_requests() +
                      status.running_requests() + status.waiting_requests()),
         WattsText(Watts(status.load_watts())), WattsText(Watts(status.planned_peak_watts())),
         status.has_overload() ? WattsText(Watts(status.overload().excess_watts())) : "none"});
  }
  PrintTable(rows);
  return absl::OkStatus();
}

absl::Status ShowZone(const Remote& remote) {
  GRIDLEVEL_TRY_ASSIGN(const v1::Zone zone, remote.controller.GetZone(remote.zone));
  Print(remote, zone);
  return absl::OkStatus();
}

absl::Status CreateZone(const Remote& remote, const ZoneArguments& arguments) {
  return Configure<v1::CreateZoneRequest>(remote, arguments);
}

absl::Status SetZone(const Remote& remote, const ZoneArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const v1::ZoneSettings settings, ToSettings(arguments));
  if (settings.ByteSizeLong() == 0)
    return absl::InvalidArgumentError("name a setting to change, such as --policy");
  return Configure<v1::UpdateZoneRequest>(remote, arguments);
}

absl::Status DeleteZone(const Remote& remote, bool force) {
  v1::DeleteZoneRequest request;
  request.set_zone(remote.zone);
  request.set_force(force);
  GRIDLEVEL_TRY(remote.controller.Call(request).status());
  std::cout << (remote.json ? remote.Json(request) : "Deleted zone " + remote.zone + ".") << '\n';
  return absl::OkStatus();
}

absl::Status ShowClock(const Remote& remote) {
  GRIDLEVEL_TRY_ASSIGN(const v1::ZoneStatus status, AnyZoneStatus(remote));
  if (remote.json) {
    std::cout << absl::StrFormat(R"({"now":"%s","manual_clock":%s})",
                                 TimeText(FromProto(status.now()), remote.timezone),
                                 status.manual_clock() ? "true" : "false")
              << '\n';
  } else {
    std::cout << ClockText(remote, status) << '\n';
  }
  return absl::OkStatus();
}

absl::Status AdvanceClock(const Remote& remote, const std::string& to) {
  GRIDLEVEL_TRY_ASSIGN(const v1::ZoneStatus status, AnyZoneStatus(remote));
  GRIDLEVEL_TRY_ASSIGN(const absl::Time time,
                       ParseMoment(to, FromProto(status.now()), remote.timezone));
  v1::AdvanceClockRequest request;
  ToProto(time, request.mutable_time());
  GRIDLEVEL_TRY(remote.controller.Call(request).status());
  return ShowClock(remote);
}

}  // namespace gridlevel::cli
