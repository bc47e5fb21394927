// A value over time that changes in steps. Its size depends on the number of changes, never on the
// time between them.

#ifndef GRIDLEVEL_CORE_MODEL_STEP_SERIES_H_
#define GRIDLEVEL_CORE_MODEL_STEP_SERIES_H_

#include <algorithm>
#include <span>
#include <vector>

#include "core/model/units.h"

namespace gridlevel {

template <typename T>
class StepSeries {
 public:
  struct Step {
    friend bool operator==(const Step&, const Step&) = default;
    Slot from;
    T value;
  };

  StepSeries() = default;
  // `initial` holds before the first step.
  explicit StepSeries(T initial) : initial_(initial) {}

  friend bool operator==(const StepSeries&, const StepSeries&) = default;

  // Makes `value` hold from `from` for ever. `from` must not precede the last step.
  void Append(Slot from, T value) {
    if (!steps_.empty() && steps_.back().from == from) steps_.pop_back();
    if (value != (steps_.empty() ? initial_ : steps_.back().value)) steps_.push_back({from, value});
  }

  T At(Slot slot) const {
    const auto next = After(slot);
    return next == steps_.begin() ? initial_ : std::prev(next)->value;
  }

  // The first slot after `slot` with another value, or kEndOfTime.
  Slot NextChange(Slot slot) const {
    const auto next = After(slot);
    return next == steps_.end() ? kEndOfTime : next->from;
  }

  T initial() const { return initial_; }
  std::span<const Step> steps() const { return steps_; }

 private:
  auto After(Slot slot) const { return std::ranges::upper_bound(steps_, slot, {}, &Step::from); }

  T initial_{};
  std::vector<Step> steps_;
};

template <typename T>
StepSeries<T> operator+(const StepSeries<T>& a, const StepSeries<T>& b) {
  StepSeries<T> sum(a.initial() + b.initial());
  const auto next = [&](Slot slot) { return std::min(a.NextChange(slot), b.NextChange(slot)); };
  for (Slot slot = next(Slot(-kEndOfTime.value)); slot < kEndOfTime; slot = next(slot)) {
    sum.Append(slot, a.At(slot) + b.At(slot));
  }
  return sum;
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_STEP_SERIES_H_
