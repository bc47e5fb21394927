// One meter on a ZoneLink. It gives one command at a time, and only once it has had a snapshot on
// the current stream, so that a command is always chosen from what the zone really holds.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_FOLLOWED_METER_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_FOLLOWED_METER_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/bridges/common/zone_link.h"

namespace gridlevel::bridge {

class FollowedMeter {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;

    // All of the meter's open bookings, each with its request.
    virtual void OnSnapshot(const std::vector<v1::Booking>& open) = 0;
    virtual void OnEvent(const v1::Event& event) = 0;
    virtual void OnAnswer(const v1::Command& command, const v1::Answer& answer) = 0;
    virtual void OnSnapshotRefused(const v1::Rejection&) {}
    // Whether it passes this rejection on, which is then no cause to log and to pause.
    virtual bool PassesOn(const v1::Command&, v1::Reason) const { return false; }
  };

  FollowedMeter(ZoneLink& link, std::string id, Listener& listener);
  FollowedMeter(const FollowedMeter&) = delete;
  ~FollowedMeter();

  const std::string& id() const { return id_; }
  // Whether the listener knows what the zone holds.
  bool is_current() const { return snapshot_on_ == link_.generation(); }

  // Whether a command may be given now. Asks for a snapshot if that is what it lacks.
  bool Prepare();
  void Give(const v1::Command& command);
  // Has the next Prepare() ask for a snapshot.
  void Refresh() { snapshot_on_.reset(); }

 private:
  void OnUpdate(const v1::Update& update);
  void OnAnswer(const v1::Command& command, const v1::Answer& answer);

  ZoneLink& link_;
  const std::string id_;
  Listener& listener_;
  const std::shared_ptr<bool> alive_ = std::make_shared<bool>();

  // These two are the link's generations.
  std::optional<uint64_t> snapshot_on_;
  std::optional<uint64_t> busy_on_;
  std::vector<v1::Booking> snapshot_;
  absl::Duration paused_until_;  // An uptime.
  v1::Reason last_refusal_ = v1::REASON_UNSPECIFIED;
};

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_FOLLOWED_METER_H_
