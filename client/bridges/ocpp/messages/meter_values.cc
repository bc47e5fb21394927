#include "client/bridges/ocpp/messages/meter_values.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/match.h"

namespace gridlevel::ocpp {
namespace {

// Power from currents only has to tell whether a car draws.
constexpr double kAssumedVolts = 230;
// Above the noise on an idle phase, and far below the 6 A at which a car charges.
constexpr double kLivePhaseAmperes = 1;
constexpr double kLargestValue = 1e15;

class Measurand {
 public:
  void Set(const std::string& phase, double value) {
    if (phase.empty()) total_ = value;
    for (size_t i = 0; i < on_phase_.size(); ++i) {
      const std::string name = "L" + std::to_string(i + 1);
      if (phase == name || phase == name + "-N") on_phase_[i] = value;
    }
  }

  std::optional<double> Total() const {
    if (total_) return total_;
    std::optional<double> sum;
    for (const std::optional<double>& value : on_phase_) {
      if (value) sum = sum.value_or(0) + *value;
    }
    return sum;
  }

  // Zero unless all three phases are given: one alone may stand for all.
  int PhasesAbove(double least) const {
    if (std::ranges::count(on_phase_, std::optional<double>()) > 0) return 0;
    return static_cast<int>(
        std::ranges::count_if(on_phase_, [&](const auto& value) { return *value > least; }));
  }

 private:
  std::optional<double> total_;
  std::array<std::optional<double>, 3> on_phase_;
};

// In watts, watt-hours or amperes. 1.6 has "unit", and 2.0.1 "unitOfMeasure".
std::optional<double> ValueOf(const Field& sample) {
  const std::optional<double> number = sample["value"].Number();
  if (!number) return std::nullopt;
  const std::string unit = sample["unit"].Text() + sample["unitOfMeasure"]["unit"].Text();
  const double exponent = sample["unitOfMeasure"]["multiplier"].Number().value_or(0) +
                          (absl::StartsWithIgnoreCase(unit, "k") ? 3 : 0);
  const double value = *number * std::pow(10, exponent);
  return std::abs(value) < kLargestValue ? std::optional(value) : std::nullopt;
}

}  // namespace

void ReadMeterValues(const Field& list, Report& report) {
  Measurand power;
  Measurand energy;
  Measurand current;
  std::optional<absl::Time> latest;
  // Such a reading may be stamped with the start of its interval, and so tells nothing of the
  // clock.
  bool is_clock_aligned = false;
  for (const Field& entry : list.Items()) {
    const std::optional<absl::Time> stamp = entry["timestamp"].Time();
    if (stamp < latest) continue;
    latest = stamp;
    for (const Field& sample : entry["sampledValue"].Items()) {
      is_clock_aligned = sample["context"].Text() == "Sample.Clock";
      const std::optional<double> value = ValueOf(sample);
      if (!value) continue;
      const std::string measurand = sample["measurand"].Text();
      const std::string phase = sample["phase"].Text();
      if (measurand.empty() || measurand == "Energy.Active.Import.Register")
        energy.Set(phase, *value);
      if (measurand == "Power.Active.Import") power.Set(phase, *value);
      if (measurand == "Current.Import") current.Set(phase, *value);
    }
  }
  if (!report.stamp && !is_clock_aligned) report.stamp = latest;
  Measurement& measured = report.measurement;
  measured.watts = power.Total();
  if (!measured.watts && current.Total()) measured.watts = *current.Total() * kAssumedVolts;
  measured.watt_hours = energy.Total();
  measured.phases = std::max(current.PhasesAbove(kLivePhaseAmperes),
                             power.PhasesAbove(kLivePhaseAmperes * kAssumedVolts));
}

}  // namespace gridlevel::ocpp
