#include "core/online/adaptive/forced_load.h"

#include <algorithm>

namespace gridlevel::detail {
namespace {

// A bend between two ends is shared between them, which is exact at every end.
void Bend(std::span<double> bends, double time, double slope) {
  if (time >= ForcedLoad::kHorizon) return;
  const auto bin = static_cast<size_t>(time);
  const double later = time - static_cast<double>(bin);
  bends[bin] += (1 - later) * slope;
  bends[bin + 1] += later * slope;
}

}  // namespace

std::span<const ForcedLoad::Stretch> ForcedLoad::Stretches() {
  static const std::vector<Stretch> all = [] {
    std::vector<Stretch> stretches;
    for (const int begin : kBegins) {
      for (int end = begin + 1; end <= kHorizon; ++end) stretches.push_back({begin, end});
    }
    return stretches;
  }();
  return all;
}

void ForcedLoad::Add(double earliest_start, double latest_start, double duration, double power) {
  for (size_t row = 0; row < kBegins.size(); ++row) {
    const double begin = kBegins[row];
    // The least that is left at the beginning, and the latest time from which that must run.
    const double left = std::min(duration, earliest_start + duration - begin);
    if (left <= 0) return;
    const double from = std::max(begin, latest_start);
    Bend(bends_[row], from, power);
    Bend(bends_[row], from + left, -power);
  }
}

std::vector<double> ForcedLoad::Means() const {
  std::vector<double> means(Stretches().size());
  auto mean = means.begin();
  for (size_t row = 0; row < kBegins.size(); ++row) {
    double slope = 0;
    double energy = 0;
    for (int bin = kBegins[row]; bin < kHorizon; ++bin) {
      slope += bends_[row][bin];
      energy += slope;
      *mean++ = energy / (bin + 1 - kBegins[row]);
    }
  }
  return means;
}

}  // namespace gridlevel::detail
