#include "client/bridges/ocpp/recovery.h"

#include <utility>

#include "runtime/log/log.h"

namespace gridlevel::ocpp {
namespace {

// A charger that is away for longer has been switched off or removed.
constexpr absl::Duration kLongestAbsence = absl::Hours(7 * 24);
// Otherwise two chargers with poor links could keep the whole zone at its fallback current.
constexpr int kHoldsBetweenRecoveries = 6;

}  // namespace

void Recovery::NoteOnline(const std::string& charger) {
  const absl::Time now = link_.now();
  any_online_ = true;
  const auto known = last_online_.find(charger);
  if (known != last_online_.end()) {
    known->second = now;
  } else if (last_online_.size() < most_chargers_) {
    last_online_.emplace(charger, now);
    history_.SetExpected(charger, true);
  }
}

void Recovery::OnConnect(const std::string& charger) {
  const auto known = last_online_.find(charger);
  // Others may have lost their link with it.
  const bool ends_outage = known != last_online_.end() && link_.now() - known->second >= hold_ / 2;
  if (ends_outage && awaited_.empty() &&
      link_.now() >= returned_at_ + kHoldsBetweenRecoveries * hold_) {
    returned_at_ = link_.now();
    Begin();
  }
  NoteOnline(charger);
}

void Recovery::Begin() {
  begun_at_ = link_.now();
  for (const auto& [charger, time] : last_online_) awaited_.insert(charger);
}

void Recovery::Update(const std::function<bool(const std::string&)>& is_in_hand) {
  const bool any_online = std::exchange(any_online_, false);
  if (!link_.is_up()) return;
  if (std::exchange(begun_on_, link_.generation()) != link_.generation()) Begin();
  std::erase_if(awaited_, is_in_hand);
  if (awaited_.empty()) return ForgetThoseAwaySince(link_.now() - kLongestAbsence);
  if (!any_online) begun_at_ = link_.now();
  if (link_.now() < begun_at_ + hold_) return;
  Log(LogLevel::kWarning,
      "some chargers are not back after an outage, and the others go on without them",
      {{"zone", link_.zone()},
       {"chargers", std::to_string(awaited_.size())},
       {"first", *awaited_.begin()}});
  awaited_.clear();
  ForgetThoseAwaySince(begun_at_);
}

void Recovery::ForgetThoseAwaySince(absl::Time time) {
  std::erase_if(last_online_, [&](const auto& charger) {
    if (charger.second > time) return false;
    history_.SetExpected(charger.first, false);
    return true;
  });
}

}  // namespace gridlevel::ocpp
