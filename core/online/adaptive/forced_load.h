// The mean load that jobs force into stretches of the time ahead, wherever in their windows they
// start. No schedule's peak is under any of these means, so they show how much a wait costs.
//
// This is the energetic reasoning of cumulative scheduling. Time counts in bins from the present.
// What a job forces into the stretches with one beginning is a ramp over their ends, so adding a
// job takes O(1) for each beginning.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORCED_LOAD_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORCED_LOAD_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace gridlevel::detail {

class ForcedLoad {
 public:
  struct Stretch {
    int begin;
    int end;
  };

  // Further apart where less is known.
  static constexpr std::array kBegins = {0, 1, 2, 4, 7, 11, 16, 24, 34, 48};
  static constexpr int kHorizon = 96;  // Each bin up to here is an end.

  static std::span<const Stretch> Stretches();

  // A negative power takes a job out again.
  void Add(double earliest_start, double latest_start, double duration, double power);

  // In the order of Stretches().
  std::vector<double> Means() const;

 private:
  // For each beginning, how the slope of the forced energy changes from end to end.
  std::array<std::array<double, kHorizon + 1>, kBegins.size()> bends_{};
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_FORCED_LOAD_H_
