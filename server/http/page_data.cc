#include "server/http/page_data.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <vector>

#include "core/model/status_macros.h"

namespace gridlevel {
namespace {

using nlohmann::json;

constexpr int64_t kMinReachSlots = 4;
constexpr int64_t kMaxReachSlots = 100'000;  // Each is read in the zone's turn.
constexpr int64_t kMaxPointsEachWay = 360;
constexpr int kMaxCircuitRows = 250;

int64_t Total(const v1::LoadSlot& slot) {
  return slot.base_watts() + slot.firm_watts() + slot.movable_watts();
}

// Consecutive slots, shown by the highest of them: a mean would hide the peaks.
struct Point {
  int64_t time;
  v1::LoadSlot highest;
  int64_t uncontrolled_watts;  // With the base load. It may peak in another slot.
};

absl::StatusOr<std::vector<Point>> ReadPoints(ZoneReader& zones, v1::GetLoadRequest request,
                                              int64_t step) {
  std::vector<Point> points;
  while (true) {
    GRIDLEVEL_TRY_ASSIGN(const v1::GetLoadResponse load, zones.GetLoad(request));
    for (const v1::LoadSlot& slot : load.slots()) {
      // On a fixed grid, so that the past keeps its shape as time moves.
      const int64_t time = slot.time().seconds() / step * step;
      const int64_t uncontrolled = slot.base_watts() + slot.uncontrolled_watts();
      if (points.empty() || points.back().time != time)
        points.push_back({time, slot, uncontrolled});
      Point& point = points.back();
      if (Total(slot) > Total(point.highest)) point.highest = slot;
      point.uncontrolled_watts = std::max(point.uncontrolled_watts, uncontrolled);
    }
    if (!load.has_next_begin()) return points;
    *request.mutable_begin() = load.next_begin();
  }
}

json ToJson(const Point& point) {
  const v1::LoadSlot& slot = point.highest;
  json out;
  out["time"] = point.time;
  out["base"] = slot.base_watts();
  out["firm"] = slot.firm_watts();
  out["movable"] = slot.movable_watts();
  out["uncontrolled"] = point.uncontrolled_watts;
  if (slot.has_capacity_watts()) out["capacity"] = slot.capacity_watts();
  if (slot.has_price()) out["price"] = slot.price();
  if (slot.has_measured_watts()) out["measured"] = slot.measured_watts();
  if (slot.has_expected_base_watts()) out["expectedBase"] = slot.expected_base_watts();
  if (slot.reserve_watts() > 0) out["reserve"] = slot.reserve_watts();
  return out;
}

json ToJson(const v1::Service& service) {
  json out;
  out["asked"] = service.asked_watt_hours();
  out["delivered"] = service.delivered_watt_hours();
  out["full"] = service.full_requests();
  out["cutShort"] = service.cut_short_requests();
  out["empty"] = service.empty_requests();
  out["waited"] = service.wait_seconds();
  return out;
}

json ToJson(const v1::DayFigures& day) {
  json out;
  out["peak"] = day.peak_watts();
  if (day.has_load_factor()) out["loadFactor"] = day.load_factor();
  return out;
}

json ToJson(const v1::Measurement& measurement) {
  json out;
  out["circuit"] = measurement.circuit();
  out["stopped"] = measurement.stopped();
  if (measurement.has_last_reading()) out["lastReading"] = measurement.last_reading().seconds();
  if (measurement.has_measured_watts()) out["measured"] = measurement.measured_watts();
  out["assumed"] = measurement.base_watts() + measurement.reserve_watts();
  return out;
}

json ToJson(const v1::CircuitStatus& status) {
  json out;
  out["name"] = status.circuit().name();
  out["parent"] = status.circuit().parent();
  out["depth"] = status.depth();
  out["below"] = status.circuits_below();
  out["load"] = status.load_watts();
  out["plannedPeak"] = status.planned_peak_watts();
  out["phases"] = std::vector<int64_t>(status.phase_watts().begin(), status.phase_watts().end());
  if (status.has_capacity_watts()) out["capacity"] = status.capacity_watts();
  if (status.circuit().has_phase_capacity_watts())
    out["phaseCapacity"] = status.circuit().phase_capacity_watts();
  if (status.has_fullness()) out["fullness"] = status.fullness();
  if (status.has_planned_fullness()) out["plannedFullness"] = status.planned_fullness();
  return out;
}

// All below the circuit if they are few, and else those right below it.
absl::StatusOr<json> CircuitsJson(ZoneReader& zones, const std::string& zone,
                                  const std::string& below) {
  v1::ListCircuitsRequest request;
  request.set_zone(zone);
  request.set_below(below);
  request.set_page_size(kMaxCircuitRows);
  GRIDLEVEL_TRY_ASSIGN(v1::ListCircuitsResponse page, zones.ListCircuits(request));
  if (!page.next_page_token().empty()) {
    request.set_levels(1);
    GRIDLEVEL_TRY_ASSIGN(page, zones.ListCircuits(request));
  }
  json out;
  out["below"] = below;
  out["oneLevel"] = request.levels() == 1;
  out["more"] = !page.next_page_token().empty();
  json& rows = out["rows"] = json::array();
  for (const v1::CircuitStatus& status : page.circuits()) rows.push_back(ToJson(status));
  return out;
}

void AddFigures(const v1::ZoneStatus& status, json& out) {
  if (status.has_bill()) {
    out["bill"] = status.bill();
    out["uncontrolledBill"] = status.uncontrolled_bill();
  }
  if (status.has_last_day()) {
    out["lastDay"] = ToJson(status.last_day());
    out["uncontrolledLastDay"] = ToJson(status.uncontrolled_last_day());
  }
  json& measurements = out["measurements"] = json::array();
  for (const v1::Measurement& measurement : status.measurements())
    measurements.push_back(ToJson(measurement));
}

json Summary(const v1::Zone& zone) {
  json out;
  out["name"] = zone.name();
  if (!zone.has_status()) return out;
  const v1::ZoneStatus& status = zone.status();
  out["load"] = status.load_watts();
  if (status.has_capacity_watts()) out["capacity"] = status.capacity_watts();
  if (status.has_overload()) {
    out["overload"]["time"] = status.overload().time().seconds();
    out["overload"]["excess"] = status.overload().excess_watts();
    // It does not say which meter.
    const v1::Limit& limit = status.overload().limit();
    out["overload"]["circuit"] = limit.circuit();
    out["overload"]["phase"] = limit.phase();
    out["overload"]["ofMeter"] = !limit.meter_id().empty();
  }
  return out;
}

std::string Text(const json& value) {
  return value.dump(-1, ' ', false, json::error_handler_t::replace);
}

}  // namespace

absl::StatusOr<std::string> ZoneListJson(ZoneReader& zones) {
  json out = json::array();
  v1::ListZonesRequest request;
  do {
    GRIDLEVEL_TRY_ASSIGN(const v1::ListZonesResponse page, zones.ListZones(request));
    for (const v1::Zone& zone : page.zones()) out.push_back(Summary(zone));
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return Text(out);
}

absl::StatusOr<std::string> ZoneJson(ZoneReader& zones, const std::string& name,
                                     absl::Duration reach, const std::string& below_circuit) {
  // Protobuf would complain in the log of a name that does not survive as UTF-8.
  for (const std::string& text : {name, below_circuit}) {
    if (json::parse(Text(text)) != text) return absl::InvalidArgumentError("the name is not UTF-8");
  }
  v1::GetZoneRequest zone_request;
  zone_request.set_zone(name);
  GRIDLEVEL_TRY_ASSIGN(const v1::GetZoneResponse response, zones.GetZone(zone_request));
  const v1::Zone& zone = response.zone();
  const v1::ZoneStatus& status = zone.status();

  const int64_t now = status.now().seconds();
  const int64_t slot = zone.settings().slot_length().seconds();
  const int64_t slots =
      std::clamp(absl::ToInt64Seconds(reach) / slot, kMinReachSlots, kMaxReachSlots);
  const int64_t step = (slots + kMaxPointsEachWay - 1) / kMaxPointsEachWay * slot;
  v1::GetLoadRequest load_request;
  load_request.set_zone(name);
  // A manual clock starts in 1970, and nothing happened before.
  load_request.mutable_begin()->set_seconds(std::max<int64_t>(now - slots * slot, 0));
  load_request.mutable_end()->set_seconds(now + slots * slot);
  GRIDLEVEL_TRY_ASSIGN(const std::vector<Point> points, ReadPoints(zones, load_request, step));

  json out = Summary(zone);
  out["now"] = now;
  out["manualClock"] = status.manual_clock();
  out["policy"] = zone.settings().policy();
  out["slot"] = slot;
  out["running"] = status.running_requests();
  out["waiting"] = status.firm_requests() + status.movable_requests() + status.waiting_requests();
  out["longestWait"] = status.longest_wait().seconds();
  out["service"]["ordinary"] = ToJson(status.ordinary_service());
  out["service"]["bestEffort"] = ToJson(status.best_effort_service());
  out["energy"] = status.energy_watt_hours();
  out["cost"] = status.cost();
  out["uncontrolledCost"] = status.uncontrolled_cost();
  if (status.has_hindsight_ratio()) out["hindsightRatio"] = status.hindsight_ratio();
  AddFigures(status, out);
  if (status.circuits() > 0) {
    GRIDLEVEL_TRY_ASSIGN(out["circuits"], CircuitsJson(zones, name, below_circuit));
  }
  out["step"] = step;
  json& out_points = out["points"] = json::array();
  for (const Point& point : points) out_points.push_back(ToJson(point));
  return Text(out);
}

}  // namespace gridlevel
