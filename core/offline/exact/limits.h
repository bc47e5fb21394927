// Tells the dynamic program when to give up: out of budget, out of memory, or too slow to finish.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_LIMITS_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_LIMITS_H_

#include <cstdint>
#include <functional>
#include <utility>

#include "core/offline/budget.h"

namespace gridlevel::offline {

class ExactLimits {
 public:
  ExactLimits(Budget& budget, int64_t memory_limit_bytes, std::function<int64_t()> bytes_in_use)
      : budget_(budget),
        memory_limit_bytes_(memory_limit_bytes),
        bytes_in_use_(std::move(bytes_in_use)) {}

  // Spends `work`. False, for good, once any limit is passed.
  bool Continue(int64_t work) {
    if (!gave_up_ && !budget_.Spend(work)) gave_up_ = true;
    if (budget_.spent() >= next_check_) CheckMemoryAndPace();
    return !gave_up_;
  }
  bool gave_up() const { return gave_up_; }

  // Allows the next of `window_count` windows its share of the budget. Unless this is called, there
  // is no pace to keep.
  void PaceNextWindow(size_t window_count);

 private:
  void CheckMemoryAndPace();

  Budget& budget_;
  const int64_t memory_limit_bytes_;
  const std::function<int64_t()> bytes_in_use_;
  // The progress of the budget, from 0 to 1, by which the window must be done.
  double work_pace_ = kInfinity;
  double time_pace_ = kInfinity;
  int64_t next_check_ = 0;
  bool gave_up_ = false;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_LIMITS_H_
