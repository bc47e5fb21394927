// Finds where one job goes on a timeline that does not hold it.
//
// What a start adds in cost, and in overload, is linear between the starts at which a stage's edge
// meets a run's edge, so only those are tried, with prefix sums. A job of one stage takes O(r) for
// the r runs in its window, however long that is; k stages take O(k) for each start tried.
// A query that would take too much work that way goes to the StartSampler, which may miss the best
// start, or the only one that fits.

#ifndef GRIDLEVEL_CORE_ONLINE_START_FINDER_H_
#define GRIDLEVEL_CORE_ONLINE_START_FINDER_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/online/timeline.h"

namespace gridlevel {

// A start and what it would bring, in order of importance.
struct Offer {
  Slot start;
  int64_t overload = 0;  // Watt-slots over the capacity; in each slot, over the tightest.
  double peak = 0;       // The highest load while the job runs; 0 unless peak is the objective.
  double cost = 0;       // Added.
};

// In each query, `first` and `last` are starts, both included.
class StartFinder {
 public:
  explicit StartFinder(Timeline& timeline) : timeline_(timeline) {}

  // The least overload, then the best for the objective, then the earliest.
  Offer Best(Stages stages, Slot first, Slot last, Outlet outlet = {});
  Offer Rate(Stages stages, Slot start, Outlet outlet = {}) {
    return Best(stages, start, start, outlet);
  }

  // The least overload, then the earliest. It rates nothing else.
  Offer LeastOverload(Stages stages, Slot first, Slot last, Outlet outlet = {});

  std::optional<Slot> FirstFit(Stages stages, Slot first, Slot last, Outlet outlet = {});
  std::optional<Slot> LastFit(Stages stages, Slot first, Slot last, Outlet outlet = {});

  // Grows by about one for each run looked at: a clock that is the same on every machine.
  int64_t work() const { return work_; }

  // A step is one command, or the decisions of one slot. Its large queries share an allowance.
  // A finder that is never told of steps samples nothing.
  void BeginStep() {
    has_steps_ = true;
    large_work_in_step_ = 0;
  }

 private:
  enum class Query { kOverload, kCost };

  // A sample of offers by their starts, or none if every start can be tried.
  std::vector<Offer> SampleIfTooLarge(Stages stages, Slot first, Slot last, Query query);
  std::vector<Offer> SampleIfCountedTooLarge(Stages stages, Slot first, Slot last, Query query);
  void ListStarts(Stages stages, Slot first, Slot last);
  Slot StartAt(size_t index) const { return dense_ ? first_ + Slots(index) : starts_[index]; }
  template <typename T, typename PerSlot>
  T Sum(Stages stages, PerSlot per_slot, std::vector<T>& prefix, std::vector<T>& sums);
  void RateOverloads(Stages stages);
  void RatePeaks(Stages stages);
  // Returns the difference in cost that rounding could explain. Unless α is 2, no slot counts for
  // more than `ceiling`.
  double RateCosts(Stages stages, double ceiling);
  // The best of the starts as they are rated.
  Offer Pick(double rounding) const;
  // At a high α, one huge load's cost drowns the differences between the starts that avoid it.
  Offer Sharpen(Stages stages, Offer best, double rounding);

  Timeline& timeline_;
  int64_t work_ = 0;
  bool has_steps_ = false;
  int64_t large_work_in_step_ = 0;

  // The query in hand. The vectors are members only to spare their allocation.
  Outlet outlet_;
  std::span<const Run> runs_;
  Slot first_;
  Slot end_;
  bool dense_ = false;  // Each slot is a run, and every start is tried.
  size_t count_ = 0;
  std::vector<Slot> starts_;
  std::vector<int64_t> overloads_, overload_prefix_;
  std::vector<double> peaks_, costs_, cost_prefix_;
  std::vector<size_t> falling_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_START_FINDER_H_
