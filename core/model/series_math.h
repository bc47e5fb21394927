// Reading, combining and summing step series in one pass each.

#ifndef GRIDLEVEL_CORE_MODEL_SERIES_MATH_H_
#define GRIDLEVEL_CORE_MODEL_SERIES_MATH_H_

#include <algorithm>
#include <span>
#include <vector>

#include "core/model/step_series.h"

namespace gridlevel {

// Reads a series forwards, without a search for each slot.
template <typename T>
class SeriesReader {
 public:
  using Step = typename StepSeries<T>::Step;

  SeriesReader(const StepSeries<T>& series, Slot from)
      : SeriesReader(series.initial(), series.steps(), from) {}
  SeriesReader(T initial, std::span<const Step> steps, Slot from)
      : value_(initial),
        ahead_(std::ranges::upper_bound(steps, from, {}, &Step::from), steps.end()) {
    if (ahead_.size() < steps.size()) value_ = steps[steps.size() - ahead_.size() - 1].value;
  }

  T value() const { return value_; }
  Slot next_change() const { return ahead_.empty() ? kEndOfTime : ahead_.front().from; }
  // `slot` must not be after the next change.
  void MoveTo(Slot slot) {
    if (ahead_.empty() || ahead_.front().from != slot) return;
    value_ = ahead_.front().value;
    ahead_ = ahead_.subspan(1);
  }

 private:
  T value_;
  std::span<const Step> ahead_;
};

// op(a, b) in each slot.
template <typename T, typename Op>
StepSeries<T> Combine(const StepSeries<T>& a, const StepSeries<T>& b, Op op) {
  StepSeries<T> result(op(a.initial(), b.initial()));
  SeriesReader left(a, Slot(-kEndOfTime.value));
  SeriesReader right(b, Slot(-kEndOfTime.value));
  while (true) {
    const Slot slot = std::min(left.next_change(), right.next_change());
    if (slot == kEndOfTime) return result;
    left.MoveTo(slot);
    right.MoveTo(slot);
    result.Append(slot, op(left.value(), right.value()));
  }
}

inline StepSeries<Watts> Lowest(const StepSeries<Watts>& a, const StepSeries<Watts>& b) {
  return Combine(a, b, [](Watts x, Watts y) { return std::min(x, y); });
}

// The sum of many series, in O(n log n) for n steps in all.
class SeriesSum {
 public:
  void Add(const StepSeries<Watts>& series, int factor = 1) {
    Watts before = series.initial();
    initial_.value += factor * before.value;
    for (const auto& step : series.steps()) {
      changes_.push_back({step.from, Watts(factor * (step.value - before).value)});
      before = step.value;
    }
  }

  StepSeries<Watts> Total() && {
    std::ranges::sort(changes_, {}, &StepSeries<Watts>::Step::from);
    StepSeries<Watts> total(initial_);
    Watts level = initial_;
    for (const auto& change : changes_) total.Append(change.from, level += change.value);
    return total;
  }

 private:
  Watts initial_;
  std::vector<StepSeries<Watts>::Step> changes_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_SERIES_MATH_H_
