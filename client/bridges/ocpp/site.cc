#include "client/bridges/ocpp/site.h"

#include <cmath>

#include "client/bridges/common/uptime.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {
namespace {

// An operator can change a limit at any time, and a meter gets no event for that.
constexpr absl::Duration kCheckPeriod = absl::Seconds(10);
constexpr absl::Duration kLeastCheckPeriod = absl::Seconds(1);

}  // namespace

bool Site::IsCheckDue() const {
  if (!link_.is_up()) return false;
  return checked_on_ != link_.generation() ||
         bridge::Uptime() >= checked_at_ + (has_new_charger_ ? kLeastCheckPeriod : kCheckPeriod);
}

void Site::CheckFallbacks(v1::LoadCheck loads) {
  if (loads.loads().empty()) return;
  checked_on_ = link_.generation();
  checked_at_ = bridge::Uptime();
  has_new_charger_ = false;
  v1::Command command;
  *command.mutable_check_loads() = loads;
  link_.Send(std::move(command), [this, check = std::move(loads)](const v1::Answer& answer) {
    OnChecked(check, answer);
  });
}

double Site::UsualRoomOf(const std::string& meter) const {
  const auto found = usual_room_watts_.find(meter);
  return found == usual_room_watts_.end() ? HUGE_VAL : static_cast<double>(found->second);
}

void Site::OnChecked(const v1::LoadCheck& check, const v1::Answer& answer) {
  const std::set<std::string> warned = std::exchange(warnings_, {});
  const auto is_new = [&](const std::string& warning) {
    warnings_.insert(warning);
    return !warned.contains(warning);
  };
  if (answer.has_rejected()) {
    limited_ = true;
    const std::string& cause = answer.rejected().rejection().message();
    if (is_new(cause))
      Log(LogLevel::kWarning, "cannot check the fallback currents",
          {{"zone", link_.zone()}, {"cause", cause}});
    return;
  }
  const v1::LoadsChecked& checked = answer.loads_checked();
  limited_ = checked.limited();
  usual_room_watts_.clear();
  for (int i = 0; i < std::min(check.loads_size(), checked.usual_room_watts_size()); ++i) {
    // Where no room is left at all, a car may as well wait for its full power.
    if (checked.usual_room_watts(i) > 0)
      usual_room_watts_[check.loads(i).meter_id()] = checked.usual_room_watts(i);
  }
  notice_ = FromProto(checked.notice());
  excess_watts_ = checked.overloads().empty() ? 0 : checked.overloads(0).excess_watts();
  for (const v1::Overload& overload : checked.overloads()) {
    const std::string limit = LimitText(FromProto(overload.limit()));
    if (!is_new(limit)) continue;
    Log(LogLevel::kWarning,
        "in an outage, the chargers' fallback currents would together pass a limit",
        {{"zone", link_.zone()},
         {"limit", limit},
         {"by", PowerText(static_cast<double>(overload.excess_watts()))}});
  }
}

void Site::SetSlowest(const std::string& charger, absl::Duration answer_time) {
  answer_time_ = answer_time;
  if (std::exchange(warned_of_notice_, is_notice_too_short()) || !warned_of_notice_) return;
  Log(LogLevel::kWarning,
      "the zone's notice is too short for a slow charger; raise it with gridlevel zone set "
      "--notice",
      {{"zone", link_.zone()},
       {"charger", charger},
       {"notice", DurationText(*notice_)},
       {"answer", DurationText(absl::Ceil(answer_time, absl::Seconds(1)))}});
}

}  // namespace gridlevel::ocpp
