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

#include "core/online/paid_peak.h"
#include "core/online/timeline.h"

namespace gridlevel {

// A start and what it would bring, in order of importance.
struct Offer {
  Slot start;
  int64_t overload = 0;  // Watt-slots over the capacity; in each slot, over the tightest.
  // The highest load while the job runs. 0 unless peak is the objective, and where it is paid for.
  double peak = 0;
  double cost = 0;       // Added.
  double full_peak = 0;  // The peak, paid for or not.
};

// In each query, `first` and `last` are starts, both included.
class StartFinder {
 public:
  explicit StartFinder(Timeline& timeline, const detail::PaidPeak* paid_peak = nullptr)
      : timeline_(timeline), paid_peak_(paid_peak) {}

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
  // The runs in which a job of one stage begins, and before or in which it ends.
  struct Cover {
    uint32_t from;
    uint32_t to;
  };
  template <typename T>
  struct Sums {
    std::vector<T> by_start;
    std::vector<T> by_run;  // For one of its slots.
    std::vector<T> prefix;
  };

  Offer BestOf(Stages stages, Slot first, Slot last, Outlet outlet);
  // A sample of offers by their starts, or none if every start can be tried.
  std::vector<Offer> SampleIfTooLarge(Stages stages, Slot first, Slot last, Query query);
  std::vector<Offer> SampleIfCountedTooLarge(Stages stages, Slot first, Slot last, Query query);
  void ListStarts(Stages stages, Slot first, Slot last);
  // Where runs are longer than slots: for one stage, and for several.
  void SweepStarts(Slots duration, Slot last);
  void MergeStarts(Stages stages, Slot last);
  Slot StartAt(size_t index) const { return dense_ ? first_ + Slots(index) : starts_[index]; }
  template <typename T, typename PerSlot>
  T Sum(Stages stages, PerSlot per_slot, Sums<T>& out);
  template <typename T, typename PerSlot>
  T SumSwept(Stage stage, PerSlot per_slot, Sums<T>& sums);
  void RateOverloads(Stages stages);
  void RatePeaks(Stages stages);
  // Takes off a peak that is paid for.
  Offer Billed(Offer offer) const;
  // Returns the difference in cost that rounding could explain. Unless α is 2, no slot counts for
  // more than `ceiling`.
  double RateCosts(Stages stages, double ceiling);
  // The best of the starts as they are rated.
  Offer Pick(double rounding) const;
  // At a high α, one huge load's cost drowns the differences between the starts that avoid it.
  Offer Sharpen(Stages stages, Offer best, double rounding);

  Timeline& timeline_;
  const detail::PaidPeak* paid_peak_;
  int64_t work_ = 0;
  bool has_steps_ = false;
  int64_t large_work_in_step_ = 0;

  // The query in hand. The vectors are members only to spare their allocation.
  Outlet outlet_;
  std::span<const Run> runs_;
  Slot first_;
  Slot end_;
  Slots duration_;
  bool dense_ = false;  // Each slot is a run, and every start is tried.
  size_t count_ = 0;
  std::vector<Slot> starts_;
  std::vector<Slot> edges_;    // Of the runs, within the query.
  std::vector<Cover> covers_;  // By start.
  Sums<int64_t> overloads_;
  Sums<double> costs_;
  std::vector<double> peaks_;
  std::vector<size_t> falling_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_START_FINDER_H_
