#include "client/bridges/mqtt/plug_link.h"

#include <algorithm>

#include "client/bridges/common/uptime.h"

namespace gridlevel::mqtt {
namespace {

constexpr absl::Duration kRepeatAfter = absl::Seconds(10);
constexpr absl::Duration kAnswerTime = absl::Seconds(2);

}  // namespace

bool PlugLink::may_yet_answer() const {
  return bridge::Uptime() - std::max(command_.at, question_.at) < kAnswerTime;
}

bool PlugLink::Switch(bool on) {
  if (!is_reachable() || !Send(plug_.Command(on), command_)) return false;
  known_ = {.is_online = known_.is_online};
  return true;
}

// Even of a plug that is said to be offline, since a retained word can be wrong.
void PlugLink::Ask() { Send(plug_.Question(), question_); }

bool PlugLink::Send(const Message& message, Sent& last) {
  if (!broker_.is_up() ||
      (message.payload == last.payload && bridge::Uptime() - last.at < kRepeatAfter))
    return false;
  last = {message.payload, bridge::Uptime()};
  broker_.Publish(message.topic, message.payload);
  return true;
}

void PlugLink::OnMessage(const Message& message) {
  const PlugReport report = plug_.Read(message);
  if (report.is_online) {
    if (known_.is_online == false || report.is_online == false) Forget();
    known_.is_online = report.is_online;
  }
  // Only whether it is there is kept true while it is retained.
  if (message.is_replayed || (!report.is_on && !report.watts)) return;
  known_.is_online = true;
  if (report.is_on && report.is_on != known_.is_on) known_.watts.reset();
  if (report.is_on) known_.is_on = report.is_on;
  if (report.watts) known_.watts = report.watts;
}

void PlugLink::Forget() {
  known_ = {};
  AllowRepeat();
}

}  // namespace gridlevel::mqtt
