// Which car is at which of a charger's connectors, by what the charger reports and the zone holds.
//
// A transaction is doubtful if it may be over already: it was found in a backlog, in a status or
// in the zone's bookings. Nothing is done for it until fresh word of it has come, or time enough
// for its end.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONNECTORS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONNECTORS_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/bridges/ocpp/charger_clock.h"
#include "client/bridges/ocpp/config.h"
#include "client/bridges/ocpp/leftovers.h"
#include "client/bridges/ocpp/tally.h"

namespace gridlevel::ocpp {

struct Car {
  Transaction transaction;
  uint64_t serial;  // Tells it from the connector's other cars.
  std::string id;   // The charger's for the transaction. Empty until it has told.
  std::string tag;
  bool is_doubtful = false;
  bool was_believed = false;
  CarState logged_state = CarState::kHeld;
  // For a start that seemed late, until it is known whether the clock was wrong instead.
  std::optional<absl::Time> start_stamp;
};

struct Connector {
  std::optional<Car> car;
  Presence presence = Presence::kUnknown;
  int occupied_plug = 0;
  std::optional<CarNeeds> early_needs;  // Of a car that has no transaction yet.
  bool wants_start = false;
  // A profile for the last car that did not end with its transaction.
  std::optional<Purpose> to_restore;
};

class Connectors {
 public:
  // All must outlive it.
  Connectors(const std::string& charger, const Config& config, const ChargerClock& clock,
             History& history, Tally& tally);

  // By number.
  std::map<int, Connector>& all() { return connectors_; }
  const std::map<int, Connector>& all() const { return connectors_; }
  int count() const;

  bool has_doubts() const;
  bool is_idle() const { return WithCars().empty() && leftovers_.empty(); }
  // Whether no car can be drawing the fallback current for want of a profile.
  bool AreInHand(const Moment& moment) const;
  // Once a charger has needed it, it is used from the start.
  bool is_steered_by_station() const { return first_purpose_ == Purpose::kStation; }
  void SteerByStation() { first_purpose_ = Purpose::kStation; }

  // From the charger.
  void OnConnect();
  void ResendProfiles();
  void Take(const Report& report, ChargerClock::Reading when);
  void DoubtAll();
  void DropDoubts(absl::Time now);

  // From the zone. The last two return whether a snapshot is needed.
  void OnSnapshot(const std::vector<v1::Booking>& open, absl::Time now);
  bool OnEvent(const v1::Event& event);
  bool OnAnswer(const v1::Command& command, const v1::Answer& answer, absl::Time now);

  void Observe(const Moment& moment);
  std::optional<v1::Command> NextCommand(const std::string& meter, const Moment& moment);

 private:
  std::vector<int> WithCars() const;
  int NumberFor(const Report& report) const;
  void LogState(int number, absl::Time now);
  void TakePresence(const Report& report, int number, absl::Time at);
  void TakeStep(const Report& report, int number, ChargerClock::Reading when);
  void TakeDetails(const Report& report, int number, absl::Time at);
  Car& Arrive(int number, const std::string& name, absl::Time at, bool seen_to_start);
  void Leave(int number, absl::Time at);
  void Believe(int number, absl::Time now);
  void MakeGuess(int number);
  bool Adopt(const RunId& id, const v1::Booking& booking, absl::Time now);
  Reservation* ReservationFor(const std::string& request_id);

  const std::string& charger_;
  const Config& config_;
  const ChargerSettings& settings_;
  const ChargerClock& clock_;
  History& history_;
  Tally& tally_;
  std::map<int, Connector> connectors_;
  Leftovers leftovers_;
  uint64_t arrivals_ = 0;
  Purpose first_purpose_;
  bool has_had_snapshot_ = false;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONNECTORS_H_
