#include "core/online/start_finder.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gridlevel {
namespace {

constexpr int64_t kWorkPerQuery = 16;
constexpr int64_t kWorkPerPower = 8;  // Two calls of pow().

}  // namespace

void StartFinder::ListStarts(Stages stages, Slot first, Slot last) {
  first_ = first;
  end_ = last + DurationOf(stages);
  runs_ = timeline_.View({first_, end_});
  dense_ = std::ssize(runs_) == (end_ - first_).value;
  count_ = (last - first).value + 1;
  if (!dense_) {
    starts_.assign(1, first);
    Slots edge;
    for (size_t stage = 0; stage <= stages.size() && starts_.size() < count_; ++stage) {
      const size_t listed = starts_.size();
      for (const Run& run : runs_) {
        const Slot start = run.begin - edge;
        if (start > first && start < last) starts_.push_back(start);
      }
      if (stage == 0) {
        starts_.push_back(last);
      } else {
        std::inplace_merge(starts_.begin(), starts_.begin() + listed, starts_.end());
        starts_.erase(std::unique(starts_.begin(), starts_.end()), starts_.end());
      }
      if (stage < stages.size()) edge += stages[stage].duration;
    }
    count_ = starts_.size();
  }
  work_ +=
      kWorkPerQuery + std::ssize(stages) * (dense_ ? runs_.size() : 2 * (runs_.size() + count_));
}

// For each start, the sum of per_slot(run, power) over the job's slots. Returns the size of the
// numbers that were subtracted on the way.
template <typename T, typename PerSlot>
T StartFinder::Sum(Stages stages, PerSlot per_slot, std::vector<T>& prefix, std::vector<T>& sums) {
  sums.assign(count_, 0);
  prefix.resize(runs_.size() + 1);
  T magnitude = 0;
  Slots offset;
  for (const Stage& stage : stages) {
    const auto power = static_cast<T>(stage.power.value);
    T sum = 0;
    T size = 0;
    if (dense_) {
      for (size_t i = 0; i < runs_.size(); ++i) {
        const T value = per_slot(runs_[i], power);
        prefix[i + 1] = sum += value;
        size += std::abs(value);
      }
      const T* from = prefix.data() + offset.value;
      const T* to = from + stage.duration.value;
      for (size_t i = 0; i < count_; ++i) sums[i] += to[i] - from[i];
    } else {
      const auto begin_of = [&](size_t run) {
        return run == runs_.size() ? end_ : std::max(first_, runs_[run].begin);
      };
      for (size_t i = 0; i < runs_.size(); ++i) {
        const T value = per_slot(runs_[i], power) * (begin_of(i + 1) - begin_of(i)).value;
        prefix[i + 1] = sum += value;
        size += std::abs(value);
      }
      const auto sum_before = [&](Slot slot, size_t& run) {
        while (run < runs_.size() && begin_of(run + 1) <= slot) ++run;
        const int64_t part = (slot - begin_of(run)).value;
        return part == 0 ? prefix[run] : prefix[run] + per_slot(runs_[run], power) * part;
      };
      size_t from = 0;
      size_t to = 0;
      for (size_t i = 0; i < count_; ++i) {
        const Slot begin = starts_[i] + offset;
        sums[i] += sum_before(begin + stage.duration, to) - sum_before(begin, from);
      }
    }
    magnitude = std::max(magnitude, size);
    offset += stage.duration;
  }
  return magnitude;
}

void StartFinder::RateOverloads(Stages stages) {
  const auto excess = [](const Run& run, int64_t power) {
    return std::clamp<int64_t>(power - run.room.value, 0, power);
  };
  Sum(stages, excess, overload_prefix_, overloads_);
}

double StartFinder::RateCosts(Stages stages) {
  constexpr double kRounding = 1e-13;
  const CostModel model = timeline_.grid().cost;
  if (model.alpha == 2) {
    const double weight = model.flatness_weight;
    const double price_factor = static_cast<double>(model.price_weight.value) / 50;
    const auto added = [=](const Run& run, double power) {
      return (weight * (2 * (run.load + run.expected) + power) + price_factor * run.price) * power;
    };
    return kRounding * Sum(stages, added, cost_prefix_, costs_);
  }
  work_ += kWorkPerPower * std::ssize(stages) * std::ssize(runs_);
  const auto added = [model, price_factor = model.PriceFactor()](const Run& run, double power) {
    const double load = run.load + run.expected;
    return model.Flatness(load + power) - model.Flatness(load) + price_factor * run.price * power;
  };
  return kRounding * Sum(stages, added, cost_prefix_, costs_);
}

void StartFinder::RatePeaks(Stages stages) {
  const auto height = [&](size_t run) { return runs_[run].load + runs_[run].expected; };
  peaks_.assign(count_, std::numeric_limits<double>::lowest());
  Slots offset;
  for (const Stage& stage : stages) {
    // A sliding maximum: from `head` on, the runs under the stage that no later one tops.
    falling_.clear();
    size_t head = 0;
    size_t next = 0;
    for (size_t i = 0; i < count_ && stage.power > Watts(0); ++i) {
      const Slot begin = StartAt(i) + offset;
      for (; next < runs_.size() && runs_[next].begin < begin + stage.duration; ++next) {
        while (falling_.size() > head && height(falling_.back()) <= height(next)) {
          falling_.pop_back();
        }
        falling_.push_back(next);
      }
      while (falling_[head] + 1 < runs_.size() && runs_[falling_[head] + 1].begin <= begin) ++head;
      peaks_[i] =
          std::max(peaks_[i], height(falling_[head]) + static_cast<double>(stage.power.value));
    }
    offset += stage.duration;
  }
}

Offer StartFinder::Best(Stages stages, Slot first, Slot last) {
  ListStarts(stages, first, last);
  const bool limited = timeline_.has_capacity();
  const bool for_peak = timeline_.grid().objective == Objective::kPeak;
  const double rounding = RateCosts(stages);
  if (!limited && !for_peak) {
    // The common case, kept free of branches that depend on the costs.
    double least = costs_[0];
    for (const double cost : costs_) least = std::min(least, cost);
    size_t best = 0;
    while (costs_[best] > least + rounding) ++best;
    return {.start = StartAt(best), .cost = costs_[best]};
  }
  if (limited) RateOverloads(stages);
  if (for_peak) RatePeaks(stages);
  const auto offer_at = [&](size_t i) {
    return Offer{StartAt(i), limited ? overloads_[i] : 0, for_peak ? peaks_[i] : 0, costs_[i]};
  };
  Offer best = offer_at(0);
  for (size_t i = 1; i < count_; ++i) {
    const Offer offer = offer_at(i);
    if (offer.overload != best.overload ? offer.overload < best.overload
        : offer.peak != best.peak       ? offer.peak < best.peak
                                        : offer.cost < best.cost - rounding) {
      best = offer;
    }
  }
  return best;
}

Offer StartFinder::LeastOverload(Stages stages, Slot first, Slot last) {
  ListStarts(stages, first, last);
  RateOverloads(stages);
  const auto least = std::ranges::min_element(overloads_);
  return {.start = StartAt(least - overloads_.begin()), .overload = *least};
}

// Both searches look at stretches of doubling length, so that a near answer is found quickly.
std::optional<Slot> StartFinder::FirstFit(Stages stages, Slot first, Slot last) {
  if (first <= last && !timeline_.has_capacity()) return first;
  for (Slots reach = DurationOf(stages) + Slots(16); first <= last; reach += reach) {
    const Offer offer = LeastOverload(stages, first, std::min(last, first + reach));
    if (offer.overload == 0) return offer.start;
    first += reach + Slots(1);
  }
  return std::nullopt;
}

std::optional<Slot> StartFinder::LastFit(Stages stages, Slot first, Slot last) {
  if (first <= last && !timeline_.has_capacity()) return last;
  for (Slots reach = DurationOf(stages) + Slots(16); first <= last; reach += reach) {
    ListStarts(stages, std::max(first, last - reach), last);
    RateOverloads(stages);
    for (size_t i = count_; i-- > 0;) {
      if (overloads_[i] == 0) return StartAt(i);
    }
    last = last - reach - Slots(1);
  }
  return std::nullopt;
}

}  // namespace gridlevel
