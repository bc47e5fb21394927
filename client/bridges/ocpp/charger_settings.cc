#include "client/bridges/ocpp/charger_settings.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/bridges/ocpp/messages/dialect.h"
#include "client/meter/ids.h"
#include "core/model/circuit_tree.h"
#include "core/text/quantities.h"
#include "runtime/settings/values.h"

namespace gridlevel::ocpp {
namespace {

using settings::Expected;

constexpr Watts kMostOnOnePhase{7'400};  // 32 A.
// A rating in kW is rounded: "11kW" is 15.94 A, and "7.4kW" 32.17 A.
constexpr double kRoundingOfRatings = 1.01;
constexpr double kMostAmperesOnOnePhase = 80;

auto Within(double least, double most, const char* unit, const char* what) {
  return [=](const std::string& text) -> absl::StatusOr<double> {
    double number = 0;
    if (absl::SimpleAtod(absl::StripSuffix(text, unit), &number) && number >= least &&
        number <= most)
      return number;
    return Expected(what, text);
  };
}

auto WholeWithin(int least, int most) {
  return [=](const std::string& text) -> absl::StatusOr<int> {
    int number = 0;
    if (absl::SimpleAtoi(text, &number) && number >= least && number <= most) return number;
    return Expected(absl::StrCat("a whole number from ", least, " to ", most).c_str(), text);
  };
}

auto LengthWithin(absl::Duration least, absl::Duration most) {
  return [=](const std::string& text) -> absl::StatusOr<absl::Duration> {
    GRIDLEVEL_TRY_ASSIGN(const absl::Duration length, ParseDuration(text));
    if (length >= least && length <= most) return length;
    return Expected(
        absl::StrCat("a duration from ", DurationText(least), " to ", DurationText(most)).c_str(),
        text);
  };
}

absl::StatusOr<std::string> ZoneName(const std::string& text) {
  if (!text.empty() && meter::CanSendId(text) && !HasControlCharacter(text)) return text;
  return Expected("1 to 128 bytes, without control characters", text);
}

absl::StatusOr<double> Energy(const std::string& text) {
  GRIDLEVEL_TRY_ASSIGN(const double watt_hours, ParseEnergy(text));
  if (watt_hours >= 1 && watt_hours <= 1e7) return watt_hours;
  return Expected("an energy from 1 Wh to 10 MWh", text);
}

// "L2", "L1+L2", or how many.
absl::StatusOr<Phases> PhaseSet(const std::string& text) {
  if (const auto count = WholeWithin(1, kPhaseCount)(text); count.ok()) return (1U << *count) - 1;
  GRIDLEVEL_TRY_ASSIGN(const std::vector<int> named, ParsePhases(text));
  if (named.empty()) return Expected("phases such as L2, or how many", text);
  Phases phases = 0;
  for (const int phase : named) phases |= OnlyPhase(phase);
  return phases;
}

absl::StatusOr<std::string> Protocol(const std::string& text) {
  if (Dialect::Find(text) != nullptr) return text;
  return Expected("ocpp1.6 or ocpp2.0.1", text);
}

absl::StatusOr<RateUnit> Unit(const std::string& text) {
  if (text == "A" || text == "W") return text == "A" ? RateUnit::kAmperes : RateUnit::kWatts;
  return Expected("A or W", text);
}

absl::StatusOr<Purpose> FirstPurpose(const std::string& text) {
  if (text == "transaction") return Purpose::kTransaction;
  if (text == "default") return Purpose::kDefault;
  if (text == "station") return Purpose::kStation;
  return Expected("transaction, default or station", text);
}

}  // namespace

Phases ChargerSettings::phases() const {
  return stated_phases.value_or(power <= kMostOnOnePhase ? OnlyPhase(1) : kAllPhases);
}

double ChargerSettings::rated_amperes() const {
  const double whole = std::floor(most_amperes());
  return most_amperes() < whole * kRoundingOfRatings ? whole : most_amperes();
}

std::vector<settings::Option<ChargerSettings>> ChargerOptions() {
  using settings::Into;
  using settings::Switch;
  using S = ChargerSettings;

  return {
      {"zone", "NAME", "The chargers' zone (default \"default\")", Into(ZoneName, &S::zone)},
      {"power", "POWER", "What a connector gives at most (default 11kW)",
       Into(settings::Power, &S::power)},
      {"energy", "ENERGY", "What an unknown car is taken to need (default 22kWh)",
       Into(Energy, &S::energy_watt_hours)},
      {"stay", "DURATION", "How long it is taken to stay (default 10h)",
       Into(LengthWithin(absl::Seconds(1), absl::Hours(7 * 24)), &S::stay)},
      {"phases", "PHASES", "Such as L2, or how many (default L1 up to 7.4kW, and otherwise 3)",
       Into(PhaseSet, &S::stated_phases)},
      {"voltage", "VOLTS", "From a phase to neutral (default 230V)",
       Into(Within(100, 1000, "V", "100V to 1000V"), &S::volts)},
      {"connectors", "COUNT",
       "The cars that a charger serves at once (default 1, or as it reports)",
       Into(WholeWithin(1, kMaxConnectors), &S::connectors)},
      {"fallback", "CURRENT", "What cars get in an outage, on each phase (default 6A)",
       Into(Within(kLeastAmperes, 10'000, "A", "a current of at least 6A"), &S::fallback_amperes)},
      {"hold", "DURATION", "How long a charger waits for word before it falls back (default 10m)",
       Into(LengthWithin(absl::Seconds(5), absl::Hours(24)), &S::hold)},
      {"delay", "", "Cars wait for a good start (default); with --delay=false, only for room",
       Into(Switch, &S::delay)},
      {"pre-charge", "DURATION",
       "Charge this long before a delay, so that cars stay awake (default 0)",
       Into(LengthWithin(absl::ZeroDuration(), absl::Hours(1)), &S::pre_charge)},
      {"auto-start", "", "Start a transaction when a car is plugged in, without a card",
       Into(Switch, &S::auto_start)},
      {"protocol", "NAME", "For a charger that offers none: ocpp1.6 (default) or ocpp2.0.1",
       Into(Protocol, &S::protocol)},
      {"unit", "UNIT", "Of profiles: A or W (default as the charger says)", Into(Unit, &S::unit)},
      {"purpose", "NAME", "The first profile to try: transaction (default), default or station",
       Into(FirstPurpose, &S::purpose)},
      {"relative", "", "Count profiles from the transaction's start, not by the clock",
       Into(Switch, &S::relative)},
      {"stack-level", "LEVEL", "Of profiles (default 0)",
       Into(WholeWithin(0, 1000), &S::stack_level)},
      {"answer-timeout", "DURATION", "How long a charger may take to answer (default 90s)",
       Into(LengthWithin(absl::Milliseconds(100), absl::Hours(1)), &S::answer_timeout)},
      {"settle", "DURATION", "How long it may take to catch up, and a car to react (default 10s)",
       Into(LengthWithin(absl::Milliseconds(10), absl::Hours(1)), &S::settle)},
      {"wake-timeout", "DURATION", "How long a car may take to wake (default 5m)",
       Into(LengthWithin(absl::Seconds(1), absl::Hours(24)), &S::wake_timeout)},
  };
}

absl::Status CheckCharger(const ChargerSettings& charger) {
  if (charger.phase_count() == 1 &&
      charger.most_amperes() > kMostAmperesOnOnePhase * kRoundingOfRatings)
    return absl::InvalidArgumentError(
        "the power would be over 80 A on one phase; check the phases and the voltage");
  if (charger.fallback_amperes <= charger.most_amperes() * kRoundingOfRatings)
    return absl::OkStatus();
  const double fallback_watts = charger.WattsAt(charger.fallback_amperes, charger.phase_count());
  return absl::InvalidArgumentError(
      absl::StrCat("the power, ", PowerText(static_cast<double>(charger.power.value)),
                   ", is below the fallback current of ", charger.fallback_amperes, " A, which is ",
                   PowerText(fallback_watts), " on ", charger.phase_count(), " of 3 phases"));
}

}  // namespace gridlevel::ocpp
