#include "core/offline/exact/limits.h"

#include <algorithm>

namespace gridlevel::offline {
namespace {

// Seldom enough to cost little, and often enough that the tables hardly grow in between.
constexpr int64_t kWorkBetweenChecks = 1000;
// Windows differ in work, so each may take somewhat more than an even share.
constexpr double kEvenSharesPerWindow = 1.2;
// The most unused budget that carries over to later windows, as a share of the whole. Time gets
// more, since a busy machine can stall a thread.
constexpr double kWorkBurst = 0.03;
constexpr double kTimeBurst = 0.2;

}  // namespace

void ExactLimits::PaceNextWindow(size_t window_count) {
  const double allowance = kEvenSharesPerWindow / window_count;
  work_pace_ = std::min(work_pace_, budget_.WorkProgress() + kWorkBurst) + allowance;
  time_pace_ = std::min(time_pace_, budget_.Progress() + kTimeBurst) + allowance;
}

void ExactLimits::CheckMemoryAndPace() {
  next_check_ = budget_.spent() + kWorkBetweenChecks;
  const bool behind = budget_.WorkProgress() > work_pace_ || budget_.Progress() > time_pace_;
  if (behind || bytes_in_use_() > memory_limit_bytes_) gave_up_ = true;
}

}  // namespace gridlevel::offline
