// The zone's usual daily peak: the middle one of its last days with best-effort load. Neither a
// weekend nor one giant request moves it.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_USUAL_PEAK_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_USUAL_PEAK_H_

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "core/online/memory.h"

namespace gridlevel::detail {

class UsualPeak {
 public:
  double watts() const { return static_cast<double>(middle_); }

  void Note(int64_t day, double load) {
    if (peaks_.empty() || day != day_) peaks_.push_back(0);
    if (std::ssize(peaks_) > kDays) peaks_.erase(peaks_.begin());
    day_ = day;
    peaks_.back() = std::max<int64_t>(peaks_.back(), std::llround(std::abs(load)));
    FindMiddle();
  }

  std::string Save() const {
    std::string bytes;
    AppendNumber(bytes, day_);
    AppendNumber(bytes, peaks_.size());
    for (const int64_t peak : peaks_) AppendNumber(bytes, peak);
    return bytes;
  }

  void Restore(MemoryReader& reader) {
    day_ = reader.Next(INT64_MIN, INT64_MAX);
    peaks_.resize(reader.Next(0, kDays));
    for (int64_t& peak : peaks_) peak = reader.Next(0, INT64_MAX);
    FindMiddle();
  }

 private:
  static constexpr int64_t kDays = 14;

  void FindMiddle() {
    std::vector<int64_t> sorted = peaks_;
    std::ranges::sort(sorted);
    middle_ = sorted.empty() ? 0 : sorted[sorted.size() / 2];
  }

  int64_t day_ = 0;
  std::vector<int64_t> peaks_;  // The last is that of `day_`.
  int64_t middle_ = 0;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_USUAL_PEAK_H_
