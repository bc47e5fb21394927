#include "core/online/start_sampler.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "core/model/invariant.h"
#include "core/model/room.h"
#include "core/online/audit.h"

namespace gridlevel {
namespace {

constexpr int64_t kWorkPerStart = 16;  // The search for its first run.
// For each piece in which a stage meets a run. It is slower than a step of a prefix sum.
constexpr int64_t kWorkPerPiece = 2;
constexpr int64_t kWorkPerPieceWithPower = 10;  // Two calls of pow() as well.

}  // namespace

StartSampler::StartSampler(Timeline& timeline, Stages stages, Slot first, Slot last, Outlet outlet)
    : grid_(timeline.grid()),
      has_capacity_(timeline.has_capacity()),
      stages_(stages),
      duration_(DurationOf(stages)),
      first_(first),
      last_(last),
      runs_(timeline.View({first, last + duration_}, outlet)) {}

size_t StartSampler::RunAt(Slot slot) const {
  return std::ranges::upper_bound(runs_, slot, {}, &Run::begin) - runs_.begin() - 1;
}

Slot StartSampler::EndOf(size_t run) const {
  return run + 1 < runs_.size() ? runs_[run + 1].begin : kEndOfTime;
}

Offer StartSampler::Rate(Slot start, Rating rating) {
  const bool rates_cost = rating == Rating::kFull;
  const bool rates_peak = rates_cost && grid_.objective == Objective::kPeak;
  const double price_factor = grid_.cost.PriceFactor();
  Offer offer{.start = start, .peak = rates_peak ? std::numeric_limits<double>::lowest() : 0};
  int64_t pieces = 0;
  size_t index = RunAt(start);
  Slot slot = start;
  for (const Stage& stage : stages_) {
    const auto power = static_cast<double>(stage.power.value);
    for (const Slot end = slot + stage.duration; slot < end; ++pieces) {
      if (EndOf(index) == slot) ++index;
      const Run& run = runs_[index];
      const Slots length = std::min(end, EndOf(index)) - slot;
      const double load = run.load + run.expected;
      offer.overload += Room(run.room).Excess(stage.power).value * length.value;
      if (rates_cost) {
        offer.cost += grid_.cost.Added(load, power, price_factor * run.price) *
                      static_cast<double>(length.value);
      }
      if (rates_peak && power > 0) offer.peak = std::max(offer.peak, load + power);
      slot += length;
    }
  }
  const bool needs_power = rates_cost && grid_.cost.alpha != 2;
  work_ += kWorkPerStart + pieces * (needs_power ? kWorkPerPieceWithPower : kWorkPerPiece);
  GRIDLEVEL_INVARIANT(!rates_cost || AddsCost(runs_, {first_, last_ + duration_}, grid_.cost,
                                              stages_, start, offer.cost));
  return offer;
}

Slot StartSampler::SkipConflictForwards(Slot start) {
  work_ += kWorkPerStart;
  size_t index = RunAt(start);
  Slot slot = start;
  for (const Stage& stage : stages_) {
    const Slots offset = slot - start;
    const Slot end = slot + stage.duration;
    while (slot < end) {
      work_ += kWorkPerPiece;
      if (EndOf(index) == slot) ++index;
      if (Room(runs_[index].room).Excess(stage.power) > Watts(0)) return EndOf(index) - offset;
      slot = std::min(end, EndOf(index));
    }
  }
  return start;
}

Slot StartSampler::SkipConflictBackwards(Slot start) {
  work_ += kWorkPerStart;
  Slot slot = start + duration_;
  size_t index = RunAt(slot - Slots(1));
  for (auto stage = stages_.rbegin(); stage != stages_.rend(); ++stage) {
    const Slots end_offset = slot - start;
    const Slot begin = slot - stage->duration;
    while (slot > begin) {
      work_ += kWorkPerPiece;
      if (runs_[index].begin == slot) --index;
      const Run& run = runs_[index];
      if (Room(run.room).Excess(stage->power) > Watts(0)) return run.begin - end_offset;
      slot = std::max(begin, run.begin);
    }
  }
  return start;
}

std::optional<Slot> StartSampler::Sweep(Slot start, Slot (StartSampler::*skip)(Slot),
                                        int64_t budget) {
  for (const int64_t limit = work_ + budget; work_ < limit;) {
    const Slot next = (this->*skip)(start);
    if (next == start || next < first_ || next > last_) return next;
    start = next;
  }
  return std::nullopt;
}

std::vector<Offer> StartSampler::Offers(Rating rating, int64_t budget) {
  std::vector<Offer> offers = {Rate(first_, rating)};
  if (first_ == last_) return offers;
  offers.push_back(Rate(last_, rating));
  if (has_capacity_) {
    const auto earliest = Sweep(first_, &StartSampler::SkipConflictForwards, budget / 2);
    const auto latest = Sweep(last_, &StartSampler::SkipConflictBackwards, budget / 2);
    for (const std::optional<Slot>& fit : {earliest, latest}) {
      if (fit && *fit > first_ && *fit < last_) offers.push_back(Rate(*fit, rating));
    }
    // Once the fits are known, only a better cost is worth more starts.
    if (earliest && latest && rating == Rating::kOverloadOnly) budget = 0;
  }
  // Each pass halves the gaps, so the starts are well spread wherever the budget ends.
  const int64_t span = (last_ - first_).value;
  for (auto gap = static_cast<int64_t>(std::bit_floor(static_cast<uint64_t>(span))); gap > 0;
       gap /= 2) {
    for (int64_t offset = gap; offset < span && work_ < budget; offset += 2 * gap) {
      offers.push_back(Rate(first_ + Slots(offset), rating));
    }
  }
  std::ranges::sort(offers, {}, &Offer::start);
  return offers;
}

}  // namespace gridlevel
