// Evaluates all the starts of one task at once, by prefix sums.

#ifndef GRIDLEVEL_CORE_OFFLINE_START_SCANNER_H_
#define GRIDLEVEL_CORE_OFFLINE_START_SCANNER_H_

#include <algorithm>
#include <span>
#include <vector>

#include "core/offline/instance.h"

namespace gridlevel::offline {

// Sums a function over the slots that a task would use, for all its starts in O(window).
class StartScanner {
 public:
  // Element i is the sum of `term(slot, power)` for the start `release + i`. It is valid until the
  // next call.
  template <typename Term>
  std::span<double> Scan(const Instance& instance, const Task& task, Term term) {
    const int count = task.start_count();
    if (std::ssize(prefix_) <= task.window()) {
      prefix_.resize(task.window() + 1);
      sums_.resize(task.window());
    }
    double* const prefix = prefix_.data();
    double* const sums = sums_.data();
    bool first = true;
    for (const Block& block : instance.BlocksOf(task)) {
      const int from = task.release + block.begin;
      const int length = block.end - block.begin;
      const double power = block.power;
      double sum = 0;
      for (int i = 0; i < length - 1; ++i) prefix[i + 1] = sum += term(from + i, power);
      for (int i = 0; i < count; ++i) {
        prefix[i + length] = sum += term(from + i + length - 1, power);
        sums[i] = (first ? 0 : sums[i]) + (sum - prefix[i]);
      }
      first = false;
    }
    return {sums, static_cast<size_t>(count)};
  }

  // What the task adds to `load` at each start.
  std::span<double> Costs(const Instance& instance, const Task& task, const double* load);
  // The same, and infinite where it does not fit.
  std::span<double> FittingCosts(const Instance& instance, const Task& task, const double* load);

 private:
  // As Scan(), but it never subtracts: at a high α, one huge term would leave nothing of the
  // others.
  std::span<double> SteepCosts(const Instance& instance, const Task& task, const double* load);

  std::vector<double> prefix_;
  std::vector<double> sums_;
};

// The first of the least.
inline int IndexOfLeast(std::span<const double> values) {
  // Unlike std::min_element, this compiles to a loop without branches.
  int best = 0;
  double least = kInfinity;
  for (int i = 0; i < std::ssize(values); ++i) {
    best = values[i] < least ? i : best;
    least = std::min(least, values[i]);
  }
  return best;
}

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_START_SCANNER_H_
