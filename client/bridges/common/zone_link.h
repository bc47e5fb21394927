// A bridge's stream to one zone: commands, the events of the meters that it follows, and the zone's
// time. Unlike the meter library it queues nothing through an outage, since a device may have moved
// on by then: each meter gets a snapshot afterwards, and decides anew.
//
// Only for the loop's thread.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_ZONE_LINK_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_ZONE_LINK_H_

#include <deque>
#include <functional>
#include <map>
#include <string>

#include "client/bridges/common/loop.h"
#include "client/meter/stream.h"
#include "runtime/monitoring/samples.h"

namespace gridlevel::bridge {

class ZoneLink final : meter::detail::Stream::Party {
 public:
  using OnAnswer = std::function<void(const v1::Answer&)>;
  // Gets events and the bookings of snapshots.
  using OnUpdate = std::function<void(const v1::Update&)>;

  // Make it before the loop starts. `on_jump` is called whenever a manual clock has moved.
  ZoneLink(Loop& loop, const Endpoint& endpoint, std::string zone, std::function<void()> on_jump);
  ~ZoneLink() override;

  const std::string& zone() const { return zone_; }
  bool is_up() const { return is_up_; }
  // Tells one stream from the next.
  uint64_t generation() const { return generation_; }

  // The zone's time, or this host's until the zone has answered.
  absl::Time now() const;
  bool has_manual_clock() const { return manual_clock_; }
  // When the zone last answered, by its own clock.
  absl::Time heard() const { return heard_; }

  void Listen(const std::string& meter_id, OnUpdate on_update);
  void StopListening(const std::string& meter_id);
  // The link must be up. `on_answer` is never called if the stream breaks first.
  void Send(v1::Command command, OnAnswer on_answer);

  void AddMetrics(Samples& samples) const;

 private:
  void Restart() override;
  std::optional<v1::ConnectRequest> TakeMessage() override;
  absl::Status Receive(v1::ConnectResponse& response) override;
  bool OnEnd(const absl::Status& why) override;

  void AskTimeIfDue();
  void Enqueue(v1::Command command);
  void Dispatch(const v1::ConnectResponse& response);
  void SetTime(const v1::Resumed& resumed);
  void GoDown(const absl::Status& why);

  Loop& loop_;
  const std::string zone_;
  const std::function<void()> on_jump_;
  bool is_up_ = false;
  uint64_t generation_ = 0;
  std::string last_failure_;

  bool manual_clock_ = false;
  absl::Duration ahead_of_host_;  // Never too much: it is measured when an answer has arrived.
  absl::Time heard_ = absl::InfinitePast();
  std::optional<absl::Duration> ask_time_at_;  // An uptime. Unset while the question is out.

  uint64_t last_tag_ = 0;
  std::map<uint64_t, OnAnswer> awaited_;
  std::map<std::string, OnUpdate> listeners_;

  Mutex mutex_;
  // Ahead of `generation_` until the loop has heard that the stream before has ended.
  uint64_t outbox_generation_ ABSL_GUARDED_BY(mutex_) = 0;
  std::deque<v1::Command> outbox_ ABSL_GUARDED_BY(mutex_);
  meter::detail::Stream stream_;
};

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_ZONE_LINK_H_
