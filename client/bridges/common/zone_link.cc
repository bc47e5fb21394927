#include "client/bridges/common/zone_link.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "client/bridges/common/uptime.h"
#include "proto/convert.h"
#include "runtime/log/log.h"

namespace gridlevel::bridge {
namespace {

// One stream stands for many devices, so it need not back off as far as a meter does.
constexpr meter::detail::Stream::Backoff kBackoff{absl::Milliseconds(100), absl::Seconds(2)};
constexpr absl::Duration kTimePoll = absl::Seconds(1);
// How soon a manual clock's jump is noticed.
constexpr absl::Duration kLinkPeriod = absl::Milliseconds(10);
constexpr int kCommandsPerMessage = 1000;
constexpr uint64_t kTimeTag = 0;

// A resumption without meters returns the zone's time, and does nothing else.
v1::Command TimeQuestion() {
  v1::Command command;
  command.mutable_resume();
  return command;
}

}  // namespace

ZoneLink::ZoneLink(Loop& loop, const Endpoint& endpoint, std::string zone,
                   std::function<void()> on_jump)
    : loop_(loop),
      zone_(std::move(zone)),
      on_jump_(std::move(on_jump)),
      stream_(endpoint, kBackoff, *this) {
  loop.Every(kLinkPeriod, [this] { AskTimeIfDue(); });
  stream_.Start();
}

ZoneLink::~ZoneLink() { stream_.Stop(); }

absl::Time ZoneLink::now() const {
  return manual_clock_ ? heard_ : std::max(heard_, absl::Now() + ahead_of_host_);
}

void ZoneLink::Listen(const std::string& meter_id, OnUpdate on_update) {
  listeners_[meter_id] = std::move(on_update);
}

void ZoneLink::StopListening(const std::string& meter_id) { listeners_.erase(meter_id); }

void ZoneLink::Send(v1::Command command, OnAnswer on_answer) {
  command.set_tag(++last_tag_);
  awaited_.emplace(last_tag_, std::move(on_answer));
  Enqueue(std::move(command));
}

void ZoneLink::AddMetrics(Samples& samples) const {
  const Samples::Labels zone = {{"zone", zone_}};
  samples.Add("gridlevel_bridge_zone_reachable", "1 while the zone answers the bridge.", is_up_,
              zone);
  samples.Add("gridlevel_bridge_zone_time_seconds",
              "The zone's time as the bridge knows it, from the Unix epoch.",
              absl::ToUnixSeconds(now()), zone);
  samples.Add("gridlevel_bridge_pending_commands", "Commands that the zone has yet to answer.",
              awaited_.size(), zone);
}

void ZoneLink::AskTimeIfDue() {
  if (!is_up_ || !ask_time_at_ || Uptime() < *ask_time_at_) return;
  ask_time_at_.reset();
  Enqueue(TimeQuestion());
}

void ZoneLink::Enqueue(v1::Command command) {
  {
    const MutexLock lock(mutex_);
    if (outbox_generation_ == generation_) outbox_.push_back(std::move(command));
  }
  stream_.Wake();
}

void ZoneLink::Restart() {
  const MutexLock lock(mutex_);
  outbox_.assign(1, TimeQuestion());
}

std::optional<v1::ConnectRequest> ZoneLink::TakeMessage() {
  const MutexLock lock(mutex_);
  if (outbox_.empty()) return std::nullopt;
  v1::ConnectRequest message;
  message.set_zone(zone_);
  while (!outbox_.empty() && message.commands_size() < kCommandsPerMessage) {
    *message.add_commands() = std::move(outbox_.front());
    outbox_.pop_front();
  }
  return message;
}

absl::Status ZoneLink::Receive(v1::ConnectResponse& response) {
  for (const v1::Update& update : response.updates()) {
    if (update.answer().has_rejected() && update.answer().tag() == kTimeTag)
      return absl::FailedPreconditionError(update.answer().rejected().rejection().message());
  }
  loop_.Post([this, received = std::move(response)] { Dispatch(received); });
  return absl::OkStatus();
}

bool ZoneLink::OnEnd(const absl::Status& why) {
  const MutexLock lock(mutex_);
  ++outbox_generation_;
  loop_.Post([this, why] { GoDown(why); });
  return false;
}

void ZoneLink::Dispatch(const v1::ConnectResponse& response) {
  manual_clock_ = response.manual_clock();
  const absl::Time before = heard_;
  for (const v1::Update& update : response.updates()) {
    if (update.has_event()) heard_ = std::max(heard_, FromProto(update.event().time()));
    if (!update.has_answer()) {
      const v1::Booking& booking =
          update.has_event() ? update.event().booking() : update.snapshot();
      const auto listener = listeners_.find(booking.meter_id());
      if (listener != listeners_.end()) listener->second(update);
    } else if (update.answer().tag() == kTimeTag) {
      SetTime(update.answer().resumed());
    } else if (const auto awaited = awaited_.extract(update.answer().tag())) {
      awaited.mapped()(update.answer());
    }
  }
  if (manual_clock_ && heard_ != before) on_jump_();
}

void ZoneLink::SetTime(const v1::Resumed& resumed) {
  heard_ = FromProto(resumed.now());
  ahead_of_host_ = heard_ - absl::Now();
  // A manual clock can jump at any moment.
  ask_time_at_ = Uptime() + (manual_clock_ ? absl::ZeroDuration() : kTimePoll);
  if (std::exchange(is_up_, true)) return;
  last_failure_.clear();
  Log(LogLevel::kInfo, "connected to the controller", {{"zone", zone_}});
}

void ZoneLink::GoDown(const absl::Status& why) {
  ++generation_;
  is_up_ = false;
  awaited_.clear();
  const std::string cause(why.message());
  if (std::exchange(last_failure_, cause) == cause) return;
  Log(LogLevel::kError, "cannot reach the zone", {{"zone", zone_}, {"cause", cause}});
}

}  // namespace gridlevel::bridge
