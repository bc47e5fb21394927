// One charger, as a meter of its zone. It outlives its connections.
//
// Each message from either side, and each tick, ends in Update(), which compares what is with what
// should be. So nothing has to be queued through an outage.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_H_

#include <memory>
#include <optional>
#include <string>

#include "client/bridges/common/followed_meter.h"
#include "client/bridges/ocpp/calls.h"
#include "client/bridges/ocpp/site.h"

namespace gridlevel::ocpp {

class Charger final : bridge::FollowedMeter::Listener {
 public:
  // All but `id` must outlive it.
  Charger(std::string id, const Config& config, Site& site, History& history, Tally& tally);

  const std::string& id() const { return id_; }
  const Connectors& connectors() const { return connectors_; }
  // Null while it is not connected.
  const Exchange* exchange() const { return exchange_ ? &*exchange_ : nullptr; }
  bool lacks_default() const { return calls_.lacks_default(); }
  absl::Duration clock_skew() const { return clock_.skew(); }
  bool is_online() const { return exchange_ && exchange_->is_responsive(); }
  bool is_settling() const { return settling_.has_value(); }
  // Whether it is known to draw no fallback current that the zone has not booked.
  bool IsInHand() const;
  bool may_be_forgotten() const { return !exchange_ && connectors_.is_idle(); }

  // In place of any connection that it has.
  websocket::Socket::Handlers Connect(std::shared_ptr<websocket::Socket> socket,
                                      const Dialect& dialect);
  void Update();

 private:
  // The wait for a charger to say what it has to: after a connection, and after a doubt.
  struct Settling {
    absl::Duration until;  // An uptime.
    bool has_asked = false;
  };

  void OnSnapshot(const std::vector<v1::Booking>& open) override;
  void OnEvent(const v1::Event& event) override;
  void OnAnswer(const v1::Command& command, const v1::Answer& answer) override;

  Moment Now() const;
  void Take(const Report& report);
  ChargerClock::Reading WhenOf(const Report& report);
  void StartSettling();
  void Settle();

  const std::string id_;
  const ChargerSettings& settings_;
  Site& site_;
  Tally& tally_;
  ChargerClock clock_;
  Connectors connectors_;
  Calls calls_;
  bridge::FollowedMeter meter_;
  std::optional<Exchange> exchange_;
  std::optional<Settling> settling_;
  bool takes_calls_ = false;  // Before it has booted, a call can make it start over.
  bool has_booted_ = false;   // Or has been asked to.
  bool awaits_boot_ = false;  // One that was asked for, which means no restart.
  bool needs_state_ = false;  // What it is doing is not known.
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_H_
