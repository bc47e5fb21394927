// Durations, powers and times as people type and read them.

#ifndef GRIDLEVEL_CORE_TEXT_QUANTITIES_H_
#define GRIDLEVEL_CORE_TEXT_QUANTITIES_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace gridlevel {

// "90m", "1.5 h", "1h30m", "7d", "50ms", or "1:30" for hours and minutes. A bare number other than
// 0 is an error.
absl::StatusOr<absl::Duration> ParseDuration(std::string_view text);

// "7.2kW", "7200 W", "1.5MW"; a bare number is in watts. Returns watts.
absl::StatusOr<double> ParsePower(std::string_view text);

// "10kWh", "500 Wh", "1MWh". A bare number is an error. Returns watt-hours.
absl::StatusOr<double> ParseEnergy(std::string_view text);

std::string DurationText(absl::Duration duration);                                 // "1h30m", "7d"
std::string PowerText(double watts);                                               // "7.2 kW"
std::string EnergyText(double watt_hours);                                         // "1.35 kWh"
std::string TimeText(absl::Time time, absl::TimeZone zone = absl::UTCTimeZone());  // RFC 3339

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_TEXT_QUANTITIES_H_
