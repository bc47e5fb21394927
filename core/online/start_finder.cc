#include "core/online/start_finder.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/model/invariant.h"
#include "core/model/room.h"
#include "core/online/audit.h"
#include "core/online/start_sampler.h"
#include "core/online/work_bounds.h"

namespace gridlevel {
namespace {

constexpr int64_t kWorkPerQuery = 16;  // Its fixed cost, in runs looked at.
// Sums of costs that differ by this share of their terms' size count as equal.
constexpr double kCostRounding = 1e-13;
// Rounding above this share of the best cost could hide a difference that matters.
constexpr double kHarmlessRounding = 1e-7;
constexpr double kNoCeiling = std::numeric_limits<double>::infinity();
// A search for a fit first looks this far beyond the job's duration, as a query costs that much
// however short it is.
constexpr Slots kFirstReach{kWorkPerQuery};

// A query beyond kSmallQuery tries every start up to this much work, which covers one stage in the
// longest window at any α.
constexpr int64_t kLargeQuery = 2'000'000;
// Past this much in large queries, the rest of a step gets only small samples.
constexpr int64_t kLargeWorkPerStep = 3'000'000;
// For a job of the most stages, these are some hundreds of starts, and the two ends.
constexpr int64_t kFullSample = 1'000'000;
constexpr int64_t kSmallSample = 10'000;

bool Beats(const Offer& offer, const Offer& best, double rounding) {
  if (offer.overload != best.overload) return offer.overload < best.overload;
  if (offer.peak != best.peak) return offer.peak < best.peak;
  return offer.cost < best.cost - rounding;
}

// From both ends at once, so that no comparison waits for the one before.
double LeastOf(std::span<const double> costs) {
  double from_front = costs.front();
  double from_back = costs.back();
  for (size_t i = 1; 2 * i < costs.size(); ++i) {
    from_front = std::min(from_front, costs[i]);
    from_back = std::min(from_back, costs[costs.size() - 1 - i]);
  }
  return std::min(from_front, from_back);
}

}  // namespace

// Most queries are of one stage in a short window, and must pay nothing for the sampling.
inline std::vector<Offer> StartFinder::SampleIfTooLarge(Stages stages, Slot first, Slot last,
                                                        Query query) {
  const int64_t slots = (last - first + stages.front().duration).value;
  if (stages.size() == 1 && slots * kMostWorkPerStageSlot <= kSmallQuery) return {};
  return SampleIfCountedTooLarge(stages, first, last, query);
}

std::vector<Offer> StartFinder::SampleIfCountedTooLarge(Stages stages, Slot first, Slot last,
                                                        Query query) {
  const int64_t stage_count = std::ssize(stages);
  const SlotRange range{first, last + DurationOf(stages)};
  const int64_t slots = range.length().value;
  const bool needs_power = query == Query::kCost && timeline_.grid().cost.alpha != 2;
  const int64_t per_run = needs_power ? kWorkPerPower : 0;
  // Most queries are small even if each slot is a run and a start.
  if (!has_steps_ || stage_count * slots * (4 + per_run) <= kSmallQuery) return {};

  const int64_t runs = std::ssize(timeline_.View(range, outlet_));
  const int64_t starts = std::min((last - first).value + 1, (runs - 1) * (stage_count + 1) + 2);
  const int64_t work =
      stage_count * (per_run * runs + (runs == slots ? runs : 2 * (runs + starts)));
  if (work <= kSmallQuery) return {};
  const bool has_allowance = large_work_in_step_ < kLargeWorkPerStep;
  if (has_allowance && work <= kLargeQuery && first < last) {
    large_work_in_step_ += work;
    return {};
  }
  StartSampler sampler(timeline_, stages, first, last, outlet_);
  std::vector<Offer> offers = sampler.Offers(
      query == Query::kCost ? StartSampler::Rating::kFull : StartSampler::Rating::kOverloadOnly,
      has_allowance ? kFullSample : kSmallSample);
  work_ += sampler.work();
  large_work_in_step_ += sampler.work();
  return offers;
}

void StartFinder::ListStarts(Stages stages, Slot first, Slot last) {
  first_ = first;
  end_ = last + DurationOf(stages);
  runs_ = timeline_.View({first_, end_}, outlet_);
  dense_ = std::ssize(runs_) == (end_ - first_).value;
  count_ = (last - first).value + 1;
  const bool is_swept = !dense_ && stages.size() == 1;
  if (is_swept) {
    SweepStarts(stages.front().duration, last);
  } else if (!dense_) {
    MergeStarts(stages, last);
  }
  const size_t steps = runs_.size() + (dense_ ? 0 : count_);
  work_ += kWorkPerQuery + std::ssize(stages) * (dense_ || is_swept ? steps : 2 * steps);
}

// Which edge of the job meets a run's next cannot be predicted, so nothing branches on that.
void StartFinder::SweepStarts(Slots duration, Slot last) {
  edges_.resize(runs_.size() + 1);
  for (size_t i = 0; i < runs_.size(); ++i) edges_[i] = runs_[i].begin;
  edges_.front() = first_;
  edges_.back() = end_;
  starts_.resize(2 * edges_.size());
  covers_.resize(starts_.size());

  const Slot* const edges = edges_.data();
  Slot start = first_;
  size_t from = 0;
  size_t to = std::ranges::upper_bound(edges_, start + duration) - edges_.begin() - 1;
  size_t count = 0;
  while (true) {
    starts_[count] = start;
    covers_[count++] = {static_cast<uint32_t>(from), static_cast<uint32_t>(to)};
    if (start == last) break;
    const int64_t by_beginning = edges[from + 1].value;
    const int64_t by_end = (edges[to + 1] - duration).value;
    start = Slot(std::min(by_beginning, by_end));
    from += size_t{by_beginning <= by_end};
    to += size_t{by_end <= by_beginning};
  }
  count_ = count;
}

void StartFinder::MergeStarts(Stages stages, Slot last) {
  starts_.assign(1, first_);
  Slots edge;
  for (size_t stage = 0; stage <= stages.size() && starts_.size() < count_; ++stage) {
    const size_t listed = starts_.size();
    for (const Run& run : runs_) {
      const Slot start = run.begin - edge;
      if (start > first_ && start < last) starts_.push_back(start);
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

template <typename T, typename PerSlot>
T StartFinder::SumSwept(Stage stage, PerSlot per_slot, Sums<T>& sums) {
  sums.by_run.resize(edges_.size());
  T sum = 0;
  T size = 0;
  for (size_t i = 0; i < runs_.size(); ++i) {
    sums.by_run[i] = per_slot(runs_[i], static_cast<T>(stage.power.value));
    const T value = sums.by_run[i] * (edges_[i + 1] - edges_[i]).value;
    sums.prefix[i + 1] = sum += value;
    size += std::abs(value);
  }
  sums.by_run.back() = 0;
  const auto sum_before = [&](Slot slot, size_t run) {
    return sums.prefix[run] + sums.by_run[run] * (slot - edges_[run]).value;
  };
  sums.by_start.resize(count_);
  for (size_t i = 0; i < count_; ++i) {
    sums.by_start[i] = sum_before(starts_[i] + stage.duration, covers_[i].to) -
                       sum_before(starts_[i], covers_[i].from);
  }
  return size;
}

// For each start, the sum of per_slot(run, power) over the job's slots. Returns the size of the
// numbers that were subtracted on the way.
template <typename T, typename PerSlot>
T StartFinder::Sum(Stages stages, PerSlot per_slot, Sums<T>& out) {
  std::vector<T>& prefix = out.prefix;
  prefix.resize(runs_.size() + 1);
  if (!dense_ && stages.size() == 1) return SumSwept(stages.front(), per_slot, out);
  std::vector<T>& sums = out.by_start;
  sums.assign(count_, 0);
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
    return Room(run.room).Excess(Watts(power)).value;
  };
  Sum(stages, excess, overloads_);
}

double StartFinder::RateCosts(Stages stages, double ceiling) {
  const CostModel model = timeline_.grid().cost;
  const double price_factor = model.PriceFactor();
  if (model.alpha == 2) {
    const auto added = [=](const Run& run, double power) {
      return model.AddedIfQuadratic(run.load + run.expected, power, price_factor * run.price);
    };
    return kCostRounding * Sum(stages, added, costs_);
  }
  work_ += kWorkPerPower * std::ssize(stages) * std::ssize(runs_);
  const auto added = [=](const Run& run, double power) {
    return std::min(ceiling, model.Added(run.load + run.expected, power, price_factor * run.price));
  };
  return kCostRounding * Sum(stages, added, costs_);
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

inline Offer StartFinder::Billed(Offer offer) const {
  offer.full_peak = offer.peak;
  if (paid_peak_ != nullptr && paid_peak_->Covers(offer.peak, offer.start + duration_))
    offer.peak = 0;
  return offer;
}

inline Offer StartFinder::Pick(double rounding) const {
  const bool limited = timeline_.has_capacity();
  const bool for_peak = timeline_.grid().objective == Objective::kPeak;
  Offer best;
  if (!limited && !for_peak) {
    // The common case, kept free of branches that depend on the costs.
    const double least = LeastOf(costs_.by_start);
    size_t first_least = 0;
    while (costs_.by_start[first_least] > least + rounding) ++first_least;
    best = {.start = StartAt(first_least), .cost = costs_.by_start[first_least]};
  } else {
    const auto offer_at = [&](size_t i) {
      return Billed({StartAt(i), limited ? overloads_.by_start[i] : 0, for_peak ? peaks_[i] : 0,
                     costs_.by_start[i]});
    };
    best = offer_at(0);
    for (size_t i = 1; i < count_; ++i) {
      if (const Offer offer = offer_at(i); Beats(offer, best, rounding)) best = offer;
    }
  }
  return best;
}

Offer StartFinder::Sharpen(Stages stages, Offer best, double rounding) {
  const CostModel model = timeline_.grid().cost;
  if (model.flatness_weight == 0) return best;
  if (rounding <= kHarmlessRounding * std::abs(best.cost)) return best;
  double most_saved = 0;  // By one slot, where there is export or a negative price.
  for (const Stage& stage : stages) {
    for (const Run& run : runs_) {
      const double added =
          model.Added(run.load + run.expected, static_cast<double>(stage.power.value),
                      model.PriceFactor() * run.price);
      most_saved = std::max(most_saved, -added);
    }
  }
  const double savings = most_saved * static_cast<double>(DurationOf(stages).value);
  while (rounding > kHarmlessRounding * std::abs(best.cost)) {
    // A start that meets this ceiling in any slot still costs more than the best.
    const double ceiling = 2 * (std::abs(best.cost) + rounding + savings);
    const double finer = RateCosts(stages, ceiling);
    if (2 * finer >= rounding) break;
    rounding = finer;
    best = Pick(rounding);
  }
  return best;
}

Offer StartFinder::Best(Stages stages, Slot first, Slot last, Outlet outlet) {
  duration_ = DurationOf(stages);
  if (paid_peak_ == nullptr || !paid_peak_->applies()) return BestOf(stages, first, last, outlet);
  // The end of the billing period is an edge that no run shows.
  const Slot last_free = paid_peak_->period_end() - duration_;
  if (last_free < first || last_free >= last) return BestOf(stages, first, last, outlet);
  const Offer inside = BestOf(stages, first, last_free, outlet);
  const Offer beyond = BestOf(stages, last_free + Slots(1), last, outlet);
  return Beats(beyond, inside, kCostRounding * std::abs(inside.cost)) ? beyond : inside;
}

Offer StartFinder::BestOf(Stages stages, Slot first, Slot last, Outlet outlet) {
  outlet_ = outlet;
  if (auto sample = SampleIfTooLarge(stages, first, last, Query::kCost); !sample.empty()) {
    for (Offer& offer : sample) offer = Billed(offer);
    return std::ranges::min(sample, [](const Offer& a, const Offer& b) {
      return Beats(a, b, kCostRounding * std::abs(b.cost));
    });
  }
  ListStarts(stages, first, last);
  const double rounding = RateCosts(stages, kNoCeiling);
  if (timeline_.has_capacity()) RateOverloads(stages);
  if (timeline_.grid().objective == Objective::kPeak) RatePeaks(stages);
  const Offer best =
      timeline_.grid().cost.alpha == 2 ? Pick(rounding) : Sharpen(stages, Pick(rounding), rounding);
  GRIDLEVEL_INVARIANT(
      AddsCost(runs_, {first_, end_}, timeline_.grid().cost, stages, best.start, best.cost));
  return best;
}

Offer StartFinder::LeastOverload(Stages stages, Slot first, Slot last, Outlet outlet) {
  outlet_ = outlet;
  const std::vector<Offer> sample = SampleIfTooLarge(stages, first, last, Query::kOverload);
  if (!sample.empty()) return std::ranges::min(sample, {}, &Offer::overload);
  ListStarts(stages, first, last);
  RateOverloads(stages);
  const auto least = std::ranges::min_element(overloads_.by_start);
  return {.start = StartAt(least - overloads_.by_start.begin()), .overload = *least};
}

// Both searches look at stretches of doubling length, so that a near answer is found quickly.
std::optional<Slot> StartFinder::FirstFit(Stages stages, Slot first, Slot last, Outlet outlet) {
  if (first <= last && timeline_.SurelyFits(stages, first, outlet)) return first;
  for (Slots reach = DurationOf(stages) + kFirstReach; first <= last; reach += reach) {
    const Offer offer = LeastOverload(stages, first, std::min(last, first + reach), outlet);
    if (offer.overload == 0) return offer.start;
    first += reach + Slots(1);
  }
  return std::nullopt;
}

std::optional<Slot> StartFinder::LastFit(Stages stages, Slot first, Slot last, Outlet outlet) {
  if (first <= last && timeline_.SurelyFits(stages, last, outlet)) return last;
  outlet_ = outlet;
  for (Slots reach = DurationOf(stages) + kFirstReach; first <= last; reach += reach) {
    const Slot from = std::max(first, last - reach);
    const std::vector<Offer> sample = SampleIfTooLarge(stages, from, last, Query::kOverload);
    for (size_t i = sample.size(); i-- > 0;) {
      if (sample[i].overload == 0) return sample[i].start;
    }
    if (sample.empty()) {
      ListStarts(stages, from, last);
      RateOverloads(stages);
      for (size_t i = count_; i-- > 0;) {
        if (overloads_.by_start[i] == 0) return StartAt(i);
      }
    }
    last = last - reach - Slots(1);
  }
  return std::nullopt;
}

}  // namespace gridlevel
