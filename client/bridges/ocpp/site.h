// One zone as the bridge sees it: the link to it, and whether it suits the chargers.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_SITE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_SITE_H_

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "client/bridges/common/zone_link.h"
#include "client/bridges/ocpp/config.h"
#include "client/bridges/ocpp/recovery.h"

namespace gridlevel::ocpp {

class Site {
 public:
  Site(bridge::Loop& loop, const Config& config, const std::string& zone, History& history,
       std::function<void()> on_jump)
      : link_(loop, config.common.controller, zone, std::move(on_jump)),
        recovery_(link_, history, config.defaults.hold, config.max_chargers) {}

  bridge::ZoneLink& link() { return link_; }
  const bridge::ZoneLink& link() const { return link_; }
  Recovery& recovery() { return recovery_; }
  const Recovery& recovery() const { return recovery_; }
  // In watts. Infinite until the zone has said.
  double UsualRoomOf(const std::string& meter) const;
  // True too until the zone has said.
  bool is_limited() const { return limited_; }
  // By how much the fallback currents together pass the limit that they pass most.
  int64_t fallback_excess_watts() const { return excess_watts_; }
  absl::Duration answer_time() const { return answer_time_; }
  bool is_notice_too_short() const {
    return notice_ && answer_time_ > *notice_ && !link_.has_manual_clock();
  }

  bool IsCheckDue() const;
  // Warns of each limit that the loads would pass, once.
  void CheckFallbacks(v1::LoadCheck loads);
  void NoteNewCharger() { has_new_charger_ = true; }
  // Warns if the zone's notice is too short for that charger.
  void SetSlowest(const std::string& charger, absl::Duration answer_time);

 private:
  void OnChecked(const v1::LoadCheck& check, const v1::Answer& answer);

  bridge::ZoneLink link_;
  Recovery recovery_;
  std::optional<uint64_t> checked_on_;  // The link's generation.
  absl::Duration checked_at_;           // An uptime.
  bool has_new_charger_ = false;

  bool limited_ = true;
  int64_t excess_watts_ = 0;
  std::map<std::string, int64_t> usual_room_watts_;  // By meter.
  std::set<std::string> warnings_;
  std::optional<absl::Duration> notice_;
  absl::Duration answer_time_;
  bool warned_of_notice_ = false;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_SITE_H_
