#include "client/bridges/common/followed_meter.h"

#include <utility>

#include "client/bridges/common/uptime.h"
#include "runtime/log/log.h"

namespace gridlevel::bridge {
namespace {

constexpr absl::Duration kPauseAfterRefusal = absl::Seconds(5);

// Such a rejection tells the state of a booking, and so leads to another command.
bool TellsState(v1::Reason reason) {
  return reason == v1::REASON_ID_IN_USE || reason == v1::REASON_ALREADY_STARTED ||
         reason == v1::REASON_ALREADY_ENDED || reason == v1::REASON_CANCELLED ||
         reason == v1::REASON_UNKNOWN_REQUEST || reason == v1::REASON_END_BEFORE_START;
}

}  // namespace

FollowedMeter::FollowedMeter(ZoneLink& link, std::string id, Listener& listener)
    : link_(link), id_(std::move(id)), listener_(listener) {
  link_.Listen(id_, [this](const v1::Update& update) { OnUpdate(update); });
}

FollowedMeter::~FollowedMeter() { link_.StopListening(id_); }

bool FollowedMeter::Prepare() {
  if (!link_.is_up() || busy_on_ == link_.generation() || Uptime() < paused_until_) return false;
  if (is_current()) return true;
  snapshot_.clear();
  v1::Command command;
  command.mutable_resume()->add_meter_ids(id_);
  Give(command);
  return false;
}

void FollowedMeter::Give(const v1::Command& command) {
  busy_on_ = link_.generation();
  link_.Send(command, [this, command, alive = std::weak_ptr(alive_)](const v1::Answer& answer) {
    if (!alive.expired()) OnAnswer(command, answer);
  });
}

void FollowedMeter::OnUpdate(const v1::Update& update) {
  if (update.has_snapshot()) return snapshot_.push_back(update.snapshot());
  listener_.OnEvent(update.event());
}

void FollowedMeter::OnAnswer(const v1::Command& command, const v1::Answer& answer) {
  busy_on_.reset();
  const v1::Rejection& rejection = answer.rejected().rejection();
  const v1::Reason before = std::exchange(last_refusal_, rejection.reason());
  if (answer.has_rejected() && !TellsState(rejection.reason()) &&
      !listener_.PassesOn(command, rejection.reason())) {
    paused_until_ = Uptime() + kPauseAfterRefusal;
    if (before != rejection.reason()) {
      Log(LogLevel::kError, "the zone rejected a command",
          {{"zone", link_.zone()}, {"meter", id_}, {"cause", rejection.message()}});
    }
  }
  if (!command.has_resume()) return listener_.OnAnswer(command, answer);
  if (answer.has_rejected()) return listener_.OnSnapshotRefused(rejection);
  snapshot_on_ = link_.generation();
  listener_.OnSnapshot(std::exchange(snapshot_, {}));
}

}  // namespace gridlevel::bridge
