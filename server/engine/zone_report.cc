#include "server/engine/zone_report.h"

#include <algorithm>

#include "core/model/circuit_loads.h"
#include "runtime/log/log.h"
#include "server/zone/site_views.h"

namespace gridlevel {
namespace {

// Enough for a town's feeders, and too few for its homes.
constexpr size_t kMostCircuitsWithSeries = 200;
constexpr int64_t kWorkPerLimit = 100;

std::optional<absl::Time> LastPoint(const Series& series) {
  if (series.repetition || series.points.size() < 2 || series.points.back().time == kForEver)
    return std::nullopt;
  // A constant with a range set into it does not run out.
  const auto& [first_time, first_value] = series.points.front();
  if (first_time <= kAlways && series.points.back().value == first_value) return std::nullopt;
  return series.points.back().time;
}

}  // namespace

int64_t AddDetails(const Zone& zone, ZoneReport& report) {
  report.base_load_until = LastPoint(zone.site().series.Get(SeriesKind::kBaseLoad));
  report.price_until = LastPoint(zone.site().series.Get(SeriesKind::kPrice));
  if (zone.circuits() == nullptr) return 0;
  const FullestLimits fullest = FindFullest(zone);
  report.wiring = {UpperCircuits(zone, kMostCircuitsWithSeries), fullest.planned_fullness,
                   fullest.overloaded};
  return kWorkPerLimit * (fullest.looked_at + static_cast<int64_t>(zone.site().tree->size()));
}

void LogChangesOfReadings(const v1::Zone& before, const v1::Zone& after) {
  for (const v1::Measurement& now : after.status().measurements()) {
    const auto& earlier = before.status().measurements();
    const auto then = std::ranges::find_if(
        earlier, [&](const v1::Measurement& one) { return one.circuit() == now.circuit(); });
    if (then == earlier.end() || then->stopped() == now.stopped()) continue;
    Log(now.stopped() ? LogLevel::kWarning : LogLevel::kInfo,
        now.stopped() ? "readings have stopped, so room is kept for the fallback load"
                      : "readings are coming",
        {{"zone", after.name()}, {"circuit", now.circuit()}});
  }
}

}  // namespace gridlevel
