#include "core/model/reading.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/model/job.h"
#include "core/text/quantities.h"

namespace gridlevel {
namespace {

constexpr absl::Duration kMostAhead = absl::Minutes(5);  // A meter's clock may be fast.
constexpr double kMostWattHours = 1e15;                  // A double still counts single ones.

// Empty if there is none.
std::string FaultOf(const Reading& reading, absl::Time now, absl::Duration longest_period) {
  const auto is_counter = [](double count) { return count >= 0 && count <= kMostWattHours; };
  if (reading.time > now + kMostAhead) {
    return absl::StrCat("its time must be valid, and at most ", DurationText(kMostAhead),
                        " after the zone's, ", TimeText(now));
  }
  if (!reading.watts && !reading.import_watt_hours)
    return "it has neither a power nor an import counter";
  if (!(std::abs(reading.watts.value_or(0)) <= static_cast<double>(kMaxPower.value)))
    return "its power must be -100 GW to 100 GW";
  if (!is_counter(reading.import_watt_hours.value_or(0)) || !is_counter(reading.export_watt_hours))
    return "a counter must be 0 to 1e15 Wh";
  if (reading.period < absl::ZeroDuration() || reading.period > longest_period)
    return "its period must be 0 to " + DurationText(longest_period);
  return "";
}

}  // namespace

std::optional<Rejection> CheckReadings(std::span<const Reading> readings, absl::Time now,
                                       const Timebase& timebase) {
  if (readings.empty()) return Rejection{Reason::kMissingField, "the report has no readings"};
  if (readings.size() > kMaxReadingsPerReport) {
    return Rejection{Reason::kBatchTooLarge, absl::StrCat("a report may hold at most ",
                                                          kMaxReadingsPerReport, " readings")};
  }
  const absl::Duration longest_period = std::max(absl::Hours(1), timebase.slot_length());
  for (size_t i = 0; i < readings.size(); ++i) {
    const std::string fault = FaultOf(readings[i], now, longest_period);
    if (!fault.empty())
      return Rejection{Reason::kInvalidReading, absl::StrCat("reading ", i + 1, ": ", fault)};
  }
  return std::nullopt;
}

absl::Status CheckMeteringOptions(const MeteringOptions& options) {
  if (!(options.reserve_quantile >= 0 && options.reserve_quantile <= 1)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the reserve quantile must be 0 to 1, such as 0.99, not ", options.reserve_quantile));
  }
  if (options.timeout < absl::Seconds(1) || options.timeout > absl::Hours(48))
    return absl::InvalidArgumentError("the reading timeout must be 1s to 2d");
  if (options.fallback_load < Watts(0) || options.fallback_load > kMaxPower)
    return absl::InvalidArgumentError("the fallback load must be 0 W to 100 GW");
  return absl::OkStatus();
}

std::vector<std::vector<Reading>> ReportsOf(const MeasuredLoad& load, SlotRange slots,
                                            const Timebase& timebase) {
  std::vector<std::vector<Reading>> reports;
  for (Slot slot = slots.begin; slot < slots.end;) {
    const std::optional<Watts> watts = load.At(slot);
    if (!watts) {
      slot = load.NextChange(slot);
      continue;
    }
    if (reports.empty() || reports.back().size() == kMaxReadingsPerReport) reports.emplace_back();
    reports.back().push_back(
        {timebase.Begin(++slot), static_cast<double>(watts->value), timebase.slot_length()});
  }
  return reports;
}

SlotRange RememberedBefore(Slot first, const Timebase& timebase) {
  return {first - timebase.Ceil(kReadingsKept), first};
}

absl::Duration TimeoutForSlots(const Timebase& timebase) {
  return std::max(MeteringOptions().timeout, timebase.slot_length() * 4 / 3);
}

}  // namespace gridlevel
