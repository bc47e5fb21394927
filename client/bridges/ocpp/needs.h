// What to ask the zone for on one car's behalf. Each of energy and departure comes from the car if
// it says, else from a request that replaced ours, else from a guess.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_NEEDS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_NEEDS_H_

#include <optional>

#include "client/bridges/ocpp/charger_settings.h"
#include "client/bridges/ocpp/draw.h"
#include "client/bridges/ocpp/history.h"
#include "gridlevel/v1/booking.pb.h"

namespace gridlevel::ocpp {

class Needs {
 public:
  Needs(const ChargerSettings& settings, absl::Time plugged_in);

  absl::Time plugged_in() const { return plugged_in_; }
  absl::Time departure() const;
  double watt_hours() const;  // Of the whole visit.

  // Where the energy comes from, for the log.
  const char* source() const;

  // These return whether the request should be replaced.
  bool TakeFromCar(const CarNeeds& car, const Draw& draw);
  // The current for which the charger's limits usually have room.
  bool SetRoom(double amperes, bool may_lower);
  bool SetGuess(const Guess& guess, bool delay);
  // For a booking whose request is not the one that was last sent.
  bool TakeFromZone(const v1::Booking& booking, const Draw& draw);

  // For a transaction whose start was not seen.
  void SetPluggedIn(absl::Time time) { plugged_in_ = time; }
  // The next request is for what a run has left over, and so is best effort whatever that one was.
  void BeginNextRun();
  // For one run, after a request that has lapsed without any, and so may have been too large.
  void AskForLeast() { asks_for_least_ = true; }

  // Without its ids.
  v1::PowerRequest Request(absl::Time now, const Draw& draw) const;

 private:
  struct Stated {
    double watt_hours;
    absl::Time departure;
    double watts;
    Phases phases;
    std::optional<absl::Time> not_before;
    bool best_effort;
  };

  Phases PhasesUsed(const Draw& draw) const;
  double WattsUsed(const Draw& draw) const;

  const ChargerSettings* settings_;
  absl::Time plugged_in_;
  Guess guess_;
  bool delay_;
  std::optional<Stated> stated_;
  CarNeeds car_;
  double delivered_when_car_spoke_ = 0;
  double room_amperes_;
  bool asks_for_least_ = false;
};

// Of a request as a snapshot gives it.
double WattHoursOf(const v1::PowerRequest& request);
double WattsOf(const v1::PowerRequest& request);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_NEEDS_H_
