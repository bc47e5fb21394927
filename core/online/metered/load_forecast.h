// The forecast of a metered place's other load, and of how far that may be off.
//
// A bin's usual load is a weighted mean of the same time on earlier days. Where the operator states
// a base load, only the difference from it is averaged so. On top comes the present distance from
// the usual load, which fades: most of it within hours, and what has lasted for hours within a day.

#ifndef GRIDLEVEL_CORE_ONLINE_METERED_LOAD_FORECAST_H_
#define GRIDLEVEL_CORE_ONLINE_METERED_LOAD_FORECAST_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/online/metered/bins.h"
#include "core/online/metered/load_history.h"

namespace gridlevel::detail {

class LoadForecast {
 public:
  // `now` is the present bin.
  LoadForecast(const LoadHistory& history, const Bins& bins, int64_t now, bool is_silent);

  struct Load {
    double expected;  // In the past, what was measured, unless that is absurd.
    double usual;     // Without the present distance.
  };
  // `stated` is the operator's base load.
  Load At(int64_t bin, Watts stated) const;
  bool knows_a_day() const { return knows_a_day_; }
  double highest_of_week() const { return highest_of_week_; }

  // How far the load has been above the forecast, at this quantile.
  class Reserve {
   public:
    Reserve(const LoadForecast& forecast, double quantile);
    double At(int64_t bin) const;

   private:
    // Solar panels err only by day, so each three hours have their own.
    static constexpr int kTimesOfDay = 8;

    int TimeOfDay(int64_t bin) const;

    const LoadForecast& forecast_;
    std::array<double, kTimesOfDay> next_bin_{};  // One bin ahead,
    std::array<double, kTimesOfDay> far_off_{};   // and beyond the reach of the present distance.
  };

 private:
  struct Source {
    int64_t bins_back;
    double weight;
    bool is_same_weekday;
  };
  struct Sample {
    bool known = false;
    float measured = 0;
    float other = 0;  // What is learned from it.
    float stated = 0;
  };

  // The last week's loads, or the last that are known.
  std::vector<float> Week() const;
  void DropAbsurdValues();
  void TameWildValues();
  void SumUpTheWeek();
  // How often `holds` is true at the same time of the earlier and later days that are known.
  struct Matches {
    int days = 0;
    int of_days = 0;
    bool on_same_weekday = false;

    bool on_most_days() const { return days > 0 && 2 * days >= of_days; }
  };
  Matches OnOtherDays(int64_t bin, absl::FunctionRef<bool(const Sample*)> holds) const;
  void FindPresentDistance();
  // None if no earlier day has it.
  std::optional<double> Usual(int64_t bin, double stated) const;
  double UsualOrMean(int64_t bin, double stated) const;
  const Sample* Known(int64_t bin) const;
  double HoursAfterLatest(int64_t bin) const {
    return static_cast<double>(bin - latest_) * bin_hours_;
  }

  const Bins bins_;
  const double bin_hours_;
  const int64_t now_;
  const int64_t first_;
  std::vector<Sample> samples_;  // From `first_` on.
  std::vector<Source> sources_;
  int64_t latest_;                 // The last bin that is known.
  int64_t wild_from_ = INT64_MAX;  // The first of the wild bins that reach up to it.
  double usual_range_ = 0;
  double mean_other_ = 0;
  double mean_above_stated_ = 0;
  double highest_of_week_ = 0;
  bool knows_a_day_ = false;
  double brief_distance_ = 0;
  double lasting_distance_ = 0;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_METERED_LOAD_FORECAST_H_
