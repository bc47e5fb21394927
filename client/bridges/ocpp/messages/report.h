// What a charger's call says, in words that both versions of OCPP share.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_REPORT_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_REPORT_H_

#include <optional>
#include <string>

#include "absl/time/time.h"

namespace gridlevel::ocpp {

// A connector is what 2.0.1 calls an EVSE: the place for one car.
inline constexpr int kMaxConnectors = 32;

struct Measurement {
  std::optional<double> watts;
  std::optional<double> watt_hours;  // The meter's register.
  int phases = 0;                    // How many carry current, if that is known.
};

struct CarNeeds {
  friend bool operator==(const CarNeeds&, const CarNeeds&) = default;
  std::optional<double> watt_hours;
  std::optional<absl::Time> departure;
  std::optional<double> max_amperes;
  std::optional<int> phases;
};

enum class Step { kNone, kStarted, kGoesOn, kStopped };

enum class Presence {
  kUnknown,
  kFree,     // No car is there, or its transaction is over.
  kPlugged,  // A car is there, and has no transaction yet.
  kOutOfService,
  kOccupied,  // A car is there.
};

enum class Flow { kUnknown, kCharging, kCarPaused, kChargerPaused };

struct Report {
  bool booted = false;
  int connector = 0;  // Zero if the call names none.
  int plug = 0;       // Which of its cables or sockets, in 2.0.1.
  Presence presence = Presence::kUnknown;

  Step step = Step::kNone;
  std::string transaction;          // May be empty.
  std::optional<absl::Time> stamp;  // By the charger's clock.
  bool made_offline = false;
  std::string tag;
  Flow flow = Flow::kUnknown;
  Measurement measurement;
  std::optional<CarNeeds> needs;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_REPORT_H_
