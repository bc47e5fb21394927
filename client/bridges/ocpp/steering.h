// Gets one transaction's schedule into its charger: when to send it, and under which purpose.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_STEERING_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_STEERING_H_

#include <optional>

#include "client/bridges/ocpp/draw.h"
#include "client/bridges/ocpp/schedule.h"

namespace gridlevel::ocpp {

class Steering {
 public:
  Steering(const ChargerSettings& settings, Purpose first)
      : settings_(&settings), first_purpose_(first), purpose_(first) {}

  Purpose purpose() const { return purpose_; }
  // What the charger last accepted, and when.
  const std::optional<Schedule>& accepted() const { return accepted_; }
  absl::Time accepted_at() const { return accepted_at_; }
  // The charger has refused every profile, or lets current flow in spite of them.
  bool has_lost_control() const;

  // Whether the accepted schedule lets current flow.
  bool Allows(absl::Time now) const { return accepted_ && accepted_->At(now).amperes > 0; }
  bool IsInForce(const Schedule& wanted, absl::Time now) const;
  bool IsDue(const Schedule& wanted, absl::Time now) const;

  void Resend() { is_certain_ = is_sent_for_good_ = false; }
  void OnSent();
  void OnAccepted(const Schedule& sent, absl::Time now);
  // A station's own limit can steer a car only if there is no other.
  void OnRefused(bool is_only_connector);
  // Sends the schedule again if the car draws while it is held.
  void CheckObedience(const Draw& draw, bool is_only_connector);

 private:
  bool TryNextPurpose(bool is_only_connector);

  const ChargerSettings* settings_;
  Purpose first_purpose_;
  Purpose purpose_;
  std::optional<Schedule> accepted_;
  absl::Time accepted_at_;
  bool is_certain_ = false;        // That the charger holds `accepted_`.
  bool is_sent_for_good_ = false;  // No resend was asked for since the last was sent.
  absl::Duration retry_at_;        // An uptime.
  int refusals_ = 0;               // In a row, of this purpose.
  bool refused_all_ = false;
  int breaches_ = 0;  // Of a hold, since the car last stopped.
  absl::Time last_breach_ = absl::InfinitePast();
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_STEERING_H_
