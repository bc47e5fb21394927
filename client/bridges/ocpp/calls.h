// Chooses and makes the calls to one charger, the most urgent first.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_CALLS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_CALLS_H_

#include <list>
#include <optional>

#include "client/bridges/common/zone_link.h"
#include "client/bridges/ocpp/connectors.h"
#include "client/bridges/ocpp/exchange.h"

namespace gridlevel::ocpp {

class Calls {
 public:
  // All must outlive it.
  Calls(const std::string& charger, const ChargerSettings& settings, Connectors& connectors,
        const ChargerClock& clock, const bridge::ZoneLink& link, Tally& tally)
      : charger_(charger),
        settings_(settings),
        connectors_(connectors),
        clock_(clock),
        link_(link),
        tally_(tally),
        unit_(settings.unit) {}

  // The charger has refused the profile that covers an outage.
  bool lacks_default() const { return lacks_default_; }

  void SendDefaultAgain();
  // For when nothing else is to be sent.
  void Queue(Call call);
  // Makes the next call, if one is due. `exchange` must have none outstanding.
  void MakeNext(Exchange& exchange, const Moment& moment);

 private:
  void AskUnit(Exchange& exchange);
  void SendDefault(Exchange& exchange);
  void Restore(Exchange& exchange, int number, Purpose purpose);
  void Steer(Exchange& exchange, int number, const Schedule& schedule);
  void SwitchToStation(Connector& connector);
  Profile StandingProfile(Purpose purpose, int connector, RateUnit unit) const;
  RateUnit unit() const { return unit_.value_or(RateUnit::kAmperes); }
  bool Count(const Json& answer);

  const std::string& charger_;
  const ChargerSettings& settings_;
  Connectors& connectors_;
  const ChargerClock& clock_;
  const bridge::ZoneLink& link_;
  Tally& tally_;

  std::optional<RateUnit> unit_;
  bool has_asked_unit_ = false;
  int default_tries_left_ = 0;
  bool lacks_default_ = false;
  std::list<Call> queued_;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_CALLS_H_
