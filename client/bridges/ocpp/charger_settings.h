// What the bridge is told about a charger. The flags give the defaults for all.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_SETTINGS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_SETTINGS_H_

#include <bit>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "client/bridges/ocpp/messages/profile.h"
#include "core/model/outlet.h"
#include "core/model/units.h"
#include "runtime/settings/option.h"

namespace gridlevel::ocpp {

// No car charges on less.
inline constexpr double kLeastAmperes = 6;

struct ChargerSettings {
  // Unless they are stated, L1 alone for a power that one phase can carry.
  Phases phases() const;
  int phase_count() const { return std::popcount(phases()); }
  double WattsAt(double amperes, int on_phases) const { return amperes * volts * on_phases; }
  double AmperesFor(double watts, int on_phases) const { return watts / (volts * on_phases); }
  double most_amperes() const {
    return AmperesFor(static_cast<double>(power.value), phase_count());
  }

  // The same, but 32 A for "7.4kW", which is 32.17 A: a charger may refuse more than its rating.
  double rated_amperes() const;

  // The wiring.
  std::string zone = "default";
  Watts power{11'000};  // Of each connector.
  std::optional<Phases> stated_phases;
  double volts = 230;
  int connectors = 1;
  std::string password;

  // What a car is taken to need, if nothing better is known.
  double energy_watt_hours = 22'000;
  absl::Duration stay = absl::Hours(10);

  // An outage.
  double fallback_amperes = kLeastAmperes;
  absl::Duration hold = absl::Minutes(10);

  // Quirks.
  bool delay = true;
  absl::Duration pre_charge;
  bool auto_start = false;
  std::string protocol = "ocpp1.6";  // If it offers none.
  std::optional<RateUnit> unit;
  Purpose purpose = Purpose::kTransaction;
  bool relative = false;
  int stack_level = 0;
  absl::Duration answer_timeout = absl::Seconds(90);
  absl::Duration settle = absl::Seconds(10);
  absl::Duration wake_timeout = absl::Minutes(5);
};

// All but the password, which no two chargers should share.
std::vector<settings::Option<ChargerSettings>> ChargerOptions();

// What is wrong with the settings taken together.
absl::Status CheckCharger(const ChargerSettings& charger);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_SETTINGS_H_
