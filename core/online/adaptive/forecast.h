// Forecast: replan around the load that the zone's own history leads it to expect (stand_ins.h).
// Real jobs and stand-ins take turns to move, and only the real ones count against the capacity.
//
// It learns in bins of 15 minutes, or of one slot where that is longer, and renews the forecast
// once in each. While it expects nothing within reach of a waiting job, it is replan.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORECAST_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORECAST_H_

#include "core/online/adaptive/demand_history.h"
#include "core/online/adaptive/replan.h"
#include "core/online/adaptive/stand_ins.h"

namespace gridlevel {

class ForecastPolicy final : public ReplanPolicy {
 public:
  ForecastPolicy(Plan& plan, int64_t slot_seconds);

  void Add(const Arrival& job) override;
  std::string SaveMemory() const override { return recent_peak_.Save() + history_.Save(); }
  void RestoreMemory(std::string_view memory) override;

 private:
  void Replan() override;
  int64_t PresentBin() const;
  bool ForecastMatters();

  Slots bin_length_;
  double bins_per_day_;
  DemandHistory history_;
  StandIns stand_ins_;
  int64_t renewed_in_ = INT64_MIN;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORECAST_H_
