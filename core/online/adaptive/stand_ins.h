// The load that requests still to come are expected to bring.
//
// Each past demand is expected again at its time of day, at the fraction of its power that
// DayWeights gives its day, until that time passes. These stand-ins are scheduled like jobs, around
// the real load. Being many and small, they level out like a fluid. Their number is bounded by the
// history's size, whatever the zone's.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_STAND_INS_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_STAND_INS_H_

#include <cstdint>
#include <deque>
#include <vector>

#include "core/online/adaptive/day_weights.h"
#include "core/online/adaptive/demand_history.h"
#include "core/online/adaptive/forced_load.h"
#include "core/online/timeline.h"

namespace gridlevel {

class StandIns {
 public:
  StandIns(Slots bin_length, double bins_per_day);

  // Drops the stand-ins up to bin `now`, where the history ends, and adds and weighs those ahead.
  void Update(const DemandHistory& history, int64_t now);
  // The history of this bin has changed, so the next Update() reads it again.
  void DropRepeatsOf(int64_t source);

  // Moves a share of the stand-ins to their best starts, and tells the timeline their load.
  void Level(Timeline& timeline);

  // From the present bin on.
  detail::ForcedLoad Forced() const;

 private:
  // Times are bins after its arrival.
  struct StandIn {
    int days_back;  // 0 if it repeats the last hour.
    int first;
    int last;
    int duration;
    float full_power;
    float power = 0;
    int start = -1;  // Until it is placed.
  };

  // On the first day: how far the last hour's arrivals are expected to go on, and for how long.
  struct Trend {
    double trust = 0;
    double bins = 1;
  };

  void UpdateBin(const DemandHistory& history, const DayWeights& days, size_t ahead);
  static void Place(StandIn& stand_in, double* level);

  Slots bin_length_;
  double bins_per_day_;
  size_t horizon_;
  int64_t first_bin_ = 0;                        // The one after the present.
  std::deque<std::vector<StandIn>> by_arrival_;  // From `first_bin_`; each by days back, falling.
  std::vector<double> expected_;                 // From `first_bin_`.
  Trend trend_;
  size_t round_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_STAND_INS_H_
