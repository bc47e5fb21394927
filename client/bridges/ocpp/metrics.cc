#include "client/bridges/ocpp/metrics.h"

#include <algorithm>
#include <array>

namespace gridlevel::ocpp {

void AddZoneMetrics(const Site& site, const std::map<std::string, Charger>& chargers,
                    Samples& samples) {
  // In the order of CarState.
  constexpr std::array kCarStates = {"held",   "charging", "full",
                                     "asleep", "stopped",  "uncontrolled"};
  std::array<int, kCarStates.size()> cars{};
  int connected = 0;
  int without_default = 0;
  int with_wrong_clock = 0;
  int calling = 0;
  int settling = 0;
  const absl::Time now = site.link().now();
  for (const auto& [id, charger] : chargers) {
    for (const auto& [number, connector] : charger.connectors().all()) {
      if (connector.car) ++cars[static_cast<size_t>(connector.car->transaction.State(now))];
    }
    if (charger.exchange() == nullptr) continue;
    ++connected;
    settling += int{charger.is_settling()};
    without_default += int{charger.lacks_default()};
    with_wrong_clock += int{charger.clock_skew() != absl::ZeroDuration()};
    calling += int{charger.exchange()->is_calling()};
  }

  const auto add = [&](const char* name, const char* help, auto value,
                       Samples::Labels labels = {}) {
    labels.push_back({"zone", site.link().zone()});
    samples.Add(name, help, value, std::move(labels));
  };
  site.link().AddMetrics(samples);
  add("gridlevel_ocpp_pending_calls", "Calls that chargers have yet to answer.", calling);
  add("gridlevel_ocpp_chargers", "Chargers that are connected.", connected);
  add("gridlevel_ocpp_chargers_settling", "Those of them that are being given time to catch up.",
      settling);
  add("gridlevel_ocpp_chargers_without_fallback", "Those of them that take no default profile.",
      without_default);
  add("gridlevel_ocpp_chargers_with_wrong_clock",
      "Those of them whose clock is off by over a minute.", with_wrong_clock);
  for (size_t state = 0; state < cars.size(); ++state)
    add("gridlevel_ocpp_cars", "Cars that are plugged in, by state.", cars[state],
        {{"state", kCarStates[state]}});
  add("gridlevel_ocpp_recovering", "1 while chargers are awaited after an outage.",
      site.recovery().is_under_way());
  add("gridlevel_ocpp_fallback_excess_watts",
      "By how much all fallback currents together would pass a limit.",
      site.fallback_excess_watts());
  add("gridlevel_ocpp_slowest_answer_seconds",
      "The longest that a charger has lately taken to answer.",
      absl::ToDoubleSeconds(site.answer_time()));
  add("gridlevel_ocpp_notice_too_short", "1 while that is longer than the zone's notice.",
      site.is_notice_too_short());
}

void AddTally(const Tally& tally, Samples& samples) {
  samples.Add("gridlevel_ocpp_frames_total", "Frames from chargers.", tally.frames);
  samples.Add("gridlevel_ocpp_bad_frames_total", "Those of them that got an error.",
              tally.bad_frames);
  for (const auto& [result, count] : {std::pair("accepted", tally.accepted_profiles),
                                      std::pair("refused", tally.refused_profiles)})
    samples.Add("gridlevel_ocpp_profiles_total", "Charging profiles, by the charger's answer.",
                count, {{"result", result}});
  samples.Add("gridlevel_ocpp_unanswered_calls_total", "Calls that timed out.",
              tally.unanswered_calls);
  samples.Add("gridlevel_ocpp_wake_failures_total", "Cars that drew no power when their run began.",
              tally.wake_failures);
  for (const auto& [reason, count] : tally.refusals)
    samples.Add("gridlevel_ocpp_refused_connections_total",
                "Connections that were refused, by reason.", count, {{"reason", reason}});
}

}  // namespace gridlevel::ocpp
