#include "core/text/quantities.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"

namespace gridlevel {
namespace {

struct Unit {
  std::string_view name;
  double factor;
};

constexpr Unit kSeconds[] = {{"ms", 1e-3},   {"s", 1},        {"sec", 1},      {"second", 1},
                             {"seconds", 1}, {"m", 60},       {"min", 60},     {"mins", 60},
                             {"minute", 60}, {"minutes", 60}, {"h", 3600},     {"hr", 3600},
                             {"hrs", 3600},  {"hour", 3600},  {"hours", 3600}, {"d", 86400},
                             {"day", 86400}, {"days", 86400}};
constexpr Unit kWatts[] = {{"", 1}, {"w", 1}, {"kw", 1e3}, {"mw", 1e6}, {"gw", 1e9}};
constexpr Unit kWattHours[] = {{"wh", 1}, {"kwh", 1e3}, {"mwh", 1e6}, {"gwh", 1e9}};

std::string_view TakeWhile(std::string_view& text, std::string_view characters) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(characters));
  text.remove_prefix(taken.size());
  return taken;
}

// Reads a sign and up to `max_terms` terms of a number and a unit, and adds them up.
std::optional<double> ParseTerms(std::string_view original, std::span<const Unit> units,
                                 int max_terms) {
  const std::string lower = absl::AsciiStrToLower(std::string(original));
  std::string_view text = lower;
  TakeWhile(text, " ");
  const std::string_view sign = TakeWhile(text, "+-");
  if (sign.size() > 1) return std::nullopt;
  double sum = 0;
  do {
    double number = 0;
    if (!absl::SimpleAtod(std::string(TakeWhile(text, "0123456789.")), &number))
      return std::nullopt;
    TakeWhile(text, " ");
    const auto unit =
        std::ranges::find(units, TakeWhile(text, "abcdefghijklmnopqrstuvwxyz"), &Unit::name);
    if (unit == units.end()) return std::nullopt;
    sum += number * unit->factor;
    TakeWhile(text, " ");
  } while (!text.empty() && --max_terms > 0);
  if (!text.empty() || !std::isfinite(sum)) return std::nullopt;
  return sign == "-" ? -sum : sum;
}

std::optional<double> ParseClockSeconds(std::string_view text) {
  const std::vector<std::string> parts = absl::StrSplit(std::string(text), ':');
  if (parts.size() < 2 || parts.size() > 3) return std::nullopt;
  double seconds = 0;
  for (size_t i = 0; i < parts.size(); ++i) {
    uint32_t part = 0;
    if (!absl::SimpleAtoi(parts[i], &part) || (i > 0 && part >= 60)) return std::nullopt;
    seconds = seconds * 60 + part;
  }
  return parts.size() == 2 ? seconds * 60 : seconds;
}

absl::Status NotA(const char* kind, std::string_view text, const char* examples) {
  return absl::InvalidArgumentError(absl::StrCat("\"", std::string(text.substr(0, 40)),
                                                 "\" is not ", kind, "; write it like ", examples));
}

std::string WithPrefix(double value, const char* unit) {
  const char* prefix = "";
  for (const char* larger : {"k", "M", "G", "T"}) {
    if (std::abs(value) < 999.95) break;
    value /= 1000;
    prefix = larger;
  }
  return absl::StrFormat("%.4g %s%s", value, prefix, unit);
}

}  // namespace

absl::StatusOr<absl::Duration> ParseDuration(std::string_view text) {
  if (text == "0") return absl::ZeroDuration();
  std::optional<double> seconds = ParseTerms(text, kSeconds, 4);
  if (!seconds) seconds = ParseClockSeconds(text);
  if (!seconds) return NotA("a duration", text, "90m, 1.5h or 1:30");
  return absl::Microseconds(std::round(*seconds * 1e6));
}

absl::StatusOr<double> ParsePower(std::string_view text) {
  if (const auto watts = ParseTerms(text, kWatts, 1)) return *watts;
  return NotA("a power", text, "7.2kW or 7200W");
}

absl::StatusOr<double> ParseEnergy(std::string_view text) {
  if (const auto watt_hours = ParseTerms(text, kWattHours, 1)) return *watt_hours;
  return NotA("an energy", text, "10kWh or 500Wh");
}

std::string DurationText(absl::Duration duration) {
  const absl::Duration day = absl::Hours(24);
  if (duration > day && duration % day == absl::ZeroDuration())
    return absl::StrCat(duration / day, "d");
  return absl::FormatDuration(duration);
}

std::string PowerText(double watts) { return WithPrefix(watts, "W"); }

std::string EnergyText(double watt_hours) { return WithPrefix(watt_hours, "Wh"); }

std::string TimeText(absl::Time time, absl::TimeZone zone) {
  return absl::FormatTime(zone == absl::UTCTimeZone() ? "%Y-%m-%dT%H:%M:%E*SZ" : absl::RFC3339_full,
                          time, zone);
}

}  // namespace gridlevel
