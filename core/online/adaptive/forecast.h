// Forecast: replan around the load that the zone's own history leads it to expect (stand_ins.h).
// Real jobs and stand-ins take turns to move, and only the real ones count against the capacity.
//
// It learns in bins of 15 minutes, or of one slot where that is longer, and renews the forecast
// once in each. For the peak objective, a pacer (pacer.h) has the last word on each slot.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORECAST_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORECAST_H_

#include "core/online/adaptive/demand_history.h"
#include "core/online/adaptive/pacer.h"
#include "core/online/adaptive/replan.h"
#include "core/online/adaptive/stand_ins.h"

namespace gridlevel {

class ForecastPolicy final : public ReplanPolicy {
 public:
  ForecastPolicy(Plan& plan, int64_t slot_seconds);

  void Forget(JobId id) override;
  std::string SaveMemory() const override { return recent_peak_.Save() + history_.Save(); }
  void RestoreMemory(std::string_view memory) override;
  void NoteBestEffort(const Arrival& job) override {
    ReplanPolicy::NoteBestEffort(job);
    Add(job);
  }
  void Foresee() override;
  int64_t work() const override { return ReplanPolicy::work() + pacer_.work(); }

 private:
  // What the history took from a job, to take it back.
  struct Lesson {
    int64_t bin = 0;
    Watts power;  // Zero if there is none.
    Demand demand{};
  };

  void Learn(const Arrival& job) override;
  void Unlearn(const Outliers::Request& outlier) override;
  void TakeBack(Lesson& lesson);
  void Replan() override;
  void UsePastPeak(double watts) override;
  int64_t PresentBin() const;
  // Returns false if that has been done in this bin.
  bool RenewStandIns();
  bool ForecastMatters();

  Slots bin_length_;
  double bins_per_day_;
  DemandHistory history_;
  StandIns stand_ins_;
  detail::Pacer pacer_;
  std::vector<Lesson> lessons_;  // By job.
  int64_t renewed_in_ = INT64_MIN;
  int64_t paced_in_ = INT64_MIN;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORECAST_H_
