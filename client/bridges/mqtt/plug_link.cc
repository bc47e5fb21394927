#include "client/bridges/mqtt/plug_link.h"

#include "client/bridges/common/uptime.h"

namespace gridlevel::mqtt {
namespace {

constexpr absl::Duration kRepeatAfter = absl::Seconds(10);
constexpr absl::Duration kAnswerTime = absl::Seconds(2);

}  // namespace

bool PlugLink::may_yet_answer() const {
  return !sent_.topic.empty() && bridge::Uptime() - sent_at_ < kAnswerTime;
}

bool PlugLink::Switch(bool on) {
  if (!is_reachable() || !Send(plug_.Command(on))) return false;
  known_ = {.is_online = known_.is_online};
  return true;
}

// Even of a plug that is said to be offline, since a retained word can be wrong.
void PlugLink::Ask() { Send(plug_.Question()); }

bool PlugLink::Send(const Message& message) {
  const bool is_same = message.topic == sent_.topic && message.payload == sent_.payload;
  if (!broker_.is_up() || (is_same && bridge::Uptime() - sent_at_ < kRepeatAfter)) return false;
  sent_ = message;
  sent_at_ = bridge::Uptime();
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
  sent_ = {};
}

}  // namespace gridlevel::mqtt
