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
                                     absl::Duration reach) {
  // Protobuf would complain in the log of a name that does not survive as UTF-8.
  if (json::parse(Text(name)) != name) return absl::InvalidArgumentError("the name is not UTF-8");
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
  out["step"] = step;
  json& out_points = out["points"] = json::array();
  for (const Point& point : points) out_points.push_back(ToJson(point));
  return Text(out);
}

}  // namespace gridlevel
