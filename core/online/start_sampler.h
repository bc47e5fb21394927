// Finds a start with a fixed amount of work, where StartFinder's trial of every start would take
// too much: for many stages in a long, busy window.
//
// It rates evenly spread starts, the first and the last among them, each in O(k + r) for k stages
// over r runs. Under a capacity it also sweeps for the first and the last start that fit, jumping
// past each run that a stage does not fit in. Every offer is rated exactly, but a better one may be
// missed.

#ifndef GRIDLEVEL_CORE_ONLINE_START_SAMPLER_H_
#define GRIDLEVEL_CORE_ONLINE_START_SAMPLER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/online/start_finder.h"

namespace gridlevel {

class StartSampler {
 public:
  enum class Rating { kOverloadOnly, kFull };

  // `first` and `last` are starts, both included.
  StartSampler(Timeline& timeline, Stages stages, Slot first, Slot last, Outlet outlet);

  // At least one offer, in the order of their starts. It takes about `budget` work.
  std::vector<Offer> Offers(Rating rating, int64_t budget);

  // As StartFinder counts it.
  int64_t work() const { return work_; }

 private:
  size_t RunAt(Slot slot) const;
  Slot EndOf(size_t run) const;
  Offer Rate(Slot start, Rating rating);
  // The next start after, or before, that could fit: `start` itself if it does.
  Slot SkipConflictForwards(Slot start);
  Slot SkipConflictBackwards(Slot start);
  // The first start from `start` on that fits, or one outside the range if none does. Nothing if
  // the budget ends first.
  std::optional<Slot> Sweep(Slot start, Slot (StartSampler::*skip)(Slot), int64_t budget);

  const Grid& grid_;
  const bool has_capacity_;
  const Stages stages_;
  const Slots duration_;
  const Slot first_;
  const Slot last_;
  const std::span<const Run> runs_;
  int64_t work_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_START_SAMPLER_H_
