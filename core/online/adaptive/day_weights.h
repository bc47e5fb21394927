// How much of each earlier day to expect again, at the same time of day.
//
// A day counts for more if it is recent, if it is the same day of the week, if its day of the week
// usually brings as much energy at that time, and if it began as today has. The weights then sum to
// 1, times a factor for how busy today is, times a factor that falls when expected requests have
// failed to come. No calendar or time zone is needed.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_DAY_WEIGHTS_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_DAY_WEIGHTS_H_

#include <array>
#include <cstdint>
#include <vector>

#include "core/online/adaptive/demand_history.h"

namespace gridlevel {

class DayWeights {
 public:
  static constexpr int kDays = 28;
  using Weights = std::array<double, kDays + 1>;  // By days back; 0 where there is no history.

  // The history must not be empty.
  DayWeights(const DemandHistory& history, double bins_per_day);

  Weights For(int64_t bin) const;
  int64_t Earlier(int64_t bin, int days) const { return bin - shifts_[days]; }

  // At least one.
  int64_t Bins(double hours) const;

 private:
  // Falls from 1, by a factor of e over `hours`.
  double Fade(int64_t bins, double hours) const;
  // What arrived in the `length` bins before `end`.
  double Energy(int64_t end, int64_t length) const;
  double UsualEnergyAround(int64_t bin) const;
  double Mismatch(int days) const;
  Weights Shares(int64_t bin) const;
  void CompareWithToday();

  double bins_per_day_;
  int64_t begin_;
  int64_t end_;
  std::array<int64_t, kDays + 1> shifts_{};
  std::vector<double> energy_before_;
  double grain_ = 0;  // The energy of a typical demand: smaller differences are chance.
  Weights likeness_{};
  double busyness_ = 1;
  double trust_ = 1;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_DAY_WEIGHTS_H_
