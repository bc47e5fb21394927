// One car at one connector, from plugging in to leaving. It keeps three things in step: what the
// zone has booked, what the charger allows, and what the car draws.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_TRANSACTION_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_TRANSACTION_H_

#include <optional>
#include <string>

#include "client/bridges/ocpp/reservation.h"
#include "client/bridges/ocpp/steering.h"
#include "core/model/ending.h"

namespace gridlevel::ocpp {

// What a transaction is told of the world around it.
struct Moment {
  absl::Time now;
  absl::Time heard;  // From the zone, last.
  bool limited;      // The zone has a limit, or may have one.
  bool online;       // The charger is.
  bool is_only_connector;
  bool is_recovering;   // Other cars may still be on their fallback current, unbooked.
  double room_amperes;  // What the charger's limits usually have room for.
};

struct EndOfRun {
  RunId id;
  absl::Time time;
  Ending ending;
};

enum class CarState { kHeld, kCharging, kFull, kAsleep, kStopped, kUncontrolled };

class Transaction {
 public:
  // `seen_to_start` is false for one that was found running, as after a restart.
  Transaction(const ChargerSettings& settings, Purpose purpose, RunId id, absl::Time plugged_in,
              bool seen_to_start);

  Draw& draw() { return draw_; }
  Reservation& reservation() { return reservation_; }
  const Reservation& reservation() const { return reservation_; }
  Steering& steering() { return steering_; }
  const Steering& steering() const { return steering_; }
  bool was_seen_to_start() const { return seen_to_start_; }

  CarState State(absl::Time now) const;

  // Draws conclusions from the time and the car's power. Returns a run that has ended by them.
  std::optional<EndOfRun> Observe(const Moment& moment);
  // What the zone is to be told next. The reservation must be current.
  std::optional<v1::Command> NextCommand(const std::string& meter, const Moment& moment);
  // Nothing while it is too early to say.
  std::optional<Schedule> Wanted(const Moment& moment) const;
  // Whether the charger holds that schedule.
  bool IsSteered(const Moment& moment) const;

 private:
  void Renew(const Moment& moment);
  std::optional<EndOfRun> ObserveRun(const Moment& moment);
  std::optional<EndOfRun> ObserveIdleCar(const Moment& moment);
  EndOfRun Rest(absl::Time since, Ending ending);
  EndOfRun EndRun(absl::Time time, Ending ending);
  void BeginNextRun();
  std::optional<absl::Time> UnbookedStart(const Moment& moment) const;
  Course::Run BookedRun(bool limited) const;
  absl::Time HeldUntil() const;

  const ChargerSettings* settings_;
  bool seen_to_start_;
  Draw draw_;
  Reservation reservation_;
  Steering steering_;
  absl::Time renewed_;
  absl::Time granted_ = absl::InfinitePast();
  absl::Duration first_seen_;  // An uptime.

  // The car takes no power, and has no booking. It is offered the fallback current, so that it can
  // show that it wants more.
  std::optional<absl::Time> resting_since_;
  bool asleep_ = false;

  struct OfRun {
    std::optional<absl::Time> offered_since;  // The charger allows the booked current.
    bool has_drawn = false;
    std::optional<absl::Time> late_start;

    bool began_unbooked = false;
    bool began_offline = false;
  };
  OfRun run_;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_TRANSACTION_H_
