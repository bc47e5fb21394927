#include "core/online/capacity.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/model/room.h"
#include "core/online/overloads.h"

namespace gridlevel {

namespace {

using detail::ContestedLimits;
using detail::ToleratedOverload;

// Orders tried for one packing. The work limit ends a large one sooner.
constexpr int kPackingRounds = 40;
// A stuck job jumps to this many fifths of its place in the order, by turns. Jumps of one length
// would let the orders go round in a circle.
constexpr size_t kFifthsOfPlace[] = {0, 3, 1, 4, 2};
// A job that goes home can free the home of one that was asked before it.
constexpr int kHomingPasses = 3;
// Jobs further off than this, through each other's windows, are left where they are.
constexpr int kNeighbourRings = 4;
// Every job in an overload should get one try. This allows thousands of ordinary ones even within
// the effort for one request, but only a few of the most costly.
constexpr int64_t kFirstPassFactor = 10;
// Ordinary jobs need less for the whole search for a deadline. Past it, the best so far is named.
constexpr int64_t kDeadlineWork = 4'000'000;
// A repacked job is lifted and put down many times, so on average each may have this many stages.
constexpr size_t kStagesPerRepackedJob = 100;

bool Meet(SlotRange a, SlotRange b) { return a.begin < b.end && b.begin < a.end; }

SlotRange SlotsOf(const PlannedJob& job) { return {job.start, job.start + job.box.duration}; }

// Whether the job, which is on the timeline, draws power in an overloaded slot.
bool IsOverloaded(Plan& plan, JobId id) {
  Slot slot = plan.job(id).start;
  for (const Stage& stage : plan.stages(id)) {
    const SlotRange slots{slot, slot + stage.duration};
    if (stage.power > Watts(0) && plan.timeline().HasOverload(slots, plan.outlet(id))) return true;
    slot = slots.end;
  }
  return false;
}

// Trial placements of some jobs. They take room on the timeline as placeholders do, and the plan
// learns of them only in Commit().
class Packing {
 public:
  // Overload may remain only in the slots `tolerated`.
  Packing(Plan& plan, std::span<const JobId> ids, ToleratedOverload tolerated = {})
      : plan_(plan), tolerated_(std::move(tolerated)) {
    for (const JobId id : ids) {
      const PlannedJob& job = plan.job(id);
      items_.push_back({plan.stages(id), plan.outlet(id), plan.earliest_start(id),
                        job.latest_start(), job.start, job.start, id});
    }
  }

  void AddNewcomer(const Job& job) {
    items_.push_back({job.profile.stages(), job.outlet, job.release, job.latest_start()});
  }
  Slot newcomer_start() const { return items_.back().start; }

  // Looks for starts with less overload than `to_beat`, which is at least 1. Leaves the timeline
  // as it was.
  bool Search(int64_t to_beat, int64_t work) {
    const int64_t limit = plan_.finder().work() + work;
    std::vector<size_t> order(items_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](size_t i) { return items_[i].last; });
    bool found = false;
    std::vector<Slot> starts(items_.size());
    ForPlanned([&](const Item& item) { Drop(item, item.home); });
    for (int round = 0; round < kPackingRounds && to_beat > 0 && plan_.finder().work() < limit;
         ++round) {
      const int64_t overload = PackOnce(order, starts, to_beat, round);
      if (overload >= to_beat) continue;
      to_beat = overload;
      found = true;
      for (size_t i = 0; i < items_.size(); ++i) items_[i].start = starts[i];
    }
    ForPlanned([&](const Item& item) { Hold(item, item.home); });
    return found;
  }

  // The overload that the jobs cause where they are.
  int64_t PresentOverload() {
    int64_t overload = 0;
    ForPlanned([&](const Item& item) {
      Drop(item, item.home);
      overload = Plus(overload, OverloadAt(item, item.home));
    });
    ForPlanned([&](const Item& item) { Hold(item, item.home); });
    return overload;
  }

  // Makes the starts that Search() found real, except the newcomer's.
  void Commit() {
    ForPlanned([&](const Item& item) { Drop(item, item.home); });
    for (const Item& item : items_) Hold(item, item.start);
    for (int pass = 0; pass < kHomingPasses; ++pass) {
      ForPlanned([&](Item& item) {
        if (item.start == item.home) return;
        Drop(item, item.start);
        const int64_t at_home = OverloadAt(item, item.home);
        if (at_home <= OverloadAt(item, item.start) &&
            (at_home == 0 || IsToleratedAt(item, item.home))) {
          item.start = item.home;
        }
        Hold(item, item.start);
      });
    }
    for (const Item& item : items_) Drop(item, item.start);
    ForPlanned([&](const Item& item) {
      Hold(item, item.home);
      plan_.Lift(*item.id);
      plan_.Put(*item.id, item.start);
    });
  }

 private:
  struct Item {
    Stages stages;
    Outlet outlet;
    Slot first;
    Slot last;
    Slot home;
    Slot start;
    std::optional<JobId> id;  // None for the newcomer.
  };

  // Saturates, since one overload can be near the limit of the type.
  static int64_t Plus(int64_t a, int64_t b) { return std::min(a + b, INT64_MAX / 2); }

  template <typename Visit>
  void ForPlanned(Visit visit) {
    for (Item& item : items_) {
      if (item.id) visit(item);
    }
  }
  void Hold(const Item& item, Slot start) {
    plan_.timeline().Add(item.stages, start, Claim::kPlaceholder, item.outlet);
  }
  void Drop(const Item& item, Slot start) {
    plan_.timeline().Remove(item.stages, start, Claim::kPlaceholder, item.outlet);
  }
  int64_t OverloadAt(const Item& item, Slot start) {
    return plan_.finder().LeastOverload(item.stages, start, start, item.outlet).overload;
  }

  // For an item that is not on the timeline.
  bool IsToleratedAt(const Item& item, Slot start) {
    Hold(item, start);
    const bool tolerated = tolerated_.Covers(plan_.timeline(), item.stages, start, item.outlet);
    Drop(item, start);
    return tolerated;
  }

  // Gives up at an overload of `to_beat`. Reorders for the next round.
  int64_t PackOnce(std::vector<size_t>& order, std::vector<Slot>& starts, int64_t to_beat,
                   int round) {
    int64_t overload = 0;
    bool spreads = false;
    size_t placed = 0;
    std::vector<size_t> stuck;
    for (; placed < order.size() && overload < to_beat; ++placed) {
      const Item& item = items_[order[placed]];
      const Offer offer =
          plan_.finder().LeastOverload(item.stages, item.first, item.last, item.outlet);
      starts[order[placed]] = offer.start;
      Hold(item, offer.start);
      overload = Plus(overload, offer.overload);
      if (offer.overload == 0) continue;
      stuck.push_back(placed);
      spreads = spreads || (overload < to_beat && !tolerated_.Covers(plan_.timeline(), item.stages,
                                                                     offer.start, item.outlet));
    }
    for (size_t i = 0; i < placed; ++i) Drop(items_[order[i]], starts[order[i]]);
    const size_t fifths = kFifthsOfPlace[round % std::size(kFifthsOfPlace)];
    for (const size_t from : stuck) {
      const size_t to = from * fifths / 5;
      std::rotate(order.begin() + to, order.begin() + from, order.begin() + from + 1);
    }
    return spreads ? to_beat : overload;
  }

  Plan& plan_;
  ToleratedOverload tolerated_;
  std::vector<Item> items_;
};

// Jobs that lie in `range` on a contested limit and can move, then those in the way of these, and
// so on.
std::vector<JobId> Neighbours(Plan& plan, SlotRange range, ContestedLimits contested,
                              const Effort& effort) {
  std::vector<JobId> others;
  const std::span<const Ticket> tickets = plan.tickets();
  for (size_t i = tickets.size(); i-- > 0 && tickets.size() - i <= effort.jobs_searched;) {
    const JobId id = tickets[i].id;
    if (plan.IsWaiting(tickets[i]) && plan.earliest_start(id) < plan.job(id).latest_start() &&
        plan.MayMove(id)) {
      others.push_back(id);
    }
  }
  std::vector<JobId> found;
  size_t stages = 0;
  for (int ring = 0; ring < kNeighbourRings; ++ring) {
    const SlotRange inner = range;
    const size_t contested_before = contested.size();
    std::erase_if(others, [&](JobId id) {
      if (found.size() == effort.jobs_repacked || !Meet(SlotsOf(plan.job(id)), inner)) return false;
      if (stages / kStagesPerRepackedJob >= effort.jobs_repacked) return false;
      if (!contested.Concern(plan.outlet(id))) return false;
      stages += plan.stages(id).size();
      const SlotRange window{plan.earliest_start(id), plan.job(id).deadline};
      range = {std::min(range.begin, window.begin), std::max(range.end, window.end)};
      contested.AddThoseOf(plan.outlet(id), plan.job(id).box.power, window);
      found.push_back(id);
      return true;
    });
    if (range == inner && contested.size() == contested_before) break;
  }
  return found;
}

std::optional<Packing> FindRoom(Plan& plan, const Job& job, const Effort& effort) {
  ContestedLimits contested(plan.timeline());
  contested.AddThoseOf(job.outlet, job.profile.peak(), {job.release, job.deadline});
  std::vector<JobId> ids =
      Neighbours(plan, {job.release, job.deadline}, std::move(contested), effort);
  // What a curtailment left over the capacity has no place to go to.
  std::erase_if(ids, [&](JobId id) { return IsOverloaded(plan, id); });
  if (ids.empty()) return std::nullopt;
  Packing packing(plan, ids);
  packing.AddNewcomer(job);
  if (!packing.Search(1, effort.work)) return std::nullopt;
  return packing;
}

// Returns whether the job fits afterwards.
bool MoveToLessOverload(Plan& plan, JobId id) {
  const Slot from = plan.job(id).start;
  const Stages stages = plan.stages(id);
  plan.Lift(id);
  const Offer held = plan.finder().LeastOverload(stages, from, from, plan.outlet(id));
  const Offer offer = plan.Best(id);
  plan.Put(id, offer.overload == 0 && held.overload > 0 ? offer.start : from);
  if (offer.overload == 0 || offer.overload >= held.overload) return offer.overload == 0;

  const ToleratedOverload tolerated(plan, {&id, 1});
  plan.Lift(id);
  plan.Put(id, offer.start);
  if (!tolerated.Covers(plan.timeline(), stages, offer.start, plan.outlet(id))) {
    plan.Lift(id);
    plan.Put(id, from);
  }
  return false;
}

// Moves each job in an overload to its best start. Returns the slots of those that are still in
// one, or an empty range. The first pass may go far beyond `work`.
SlotRange MoveSingly(Plan& plan, SlotRange range, int64_t work) {
  const int64_t limit = plan.finder().work() + work;
  const int64_t hard_limit = plan.finder().work() + kFirstPassFactor * work;
  SlotRange left;
  for (bool moved = true; moved;) {
    moved = false;
    left = {kEndOfTime, plan.first_open()};
    for (const Ticket ticket : plan.Waiting()) {
      const JobId id = ticket.id;
      const PlannedJob& job = plan.job(id);
      if (!Meet(SlotsOf(job), range) || !IsOverloaded(plan, id)) continue;
      const Slot from = job.start;
      const bool fits =
          plan.finder().work() < hard_limit && plan.MayMove(id) && MoveToLessOverload(plan, id);
      moved |= job.start != from;
      if (fits) continue;
      left = {std::min(left.begin, job.start), std::max(left.end, SlotsOf(job).end)};
    }
    if (plan.finder().work() >= limit) break;
  }
  return left;
}

}  // namespace

std::optional<Slot> MakeRoom(Plan& plan, const Job& job, const Effort& effort) {
  std::optional<Packing> packing = FindRoom(plan, job, effort);
  if (!packing) return std::nullopt;
  packing->Commit();
  return packing->newcomer_start();
}

std::optional<Slot> EarliestDeadline(Plan& plan, const Job& job, const Effort& effort) {
  const std::optional<Slot> start = plan.finder().FirstFit(
      job.profile.stages(), job.release, job.release + kMaxWindow - job.duration(), job.outlet);
  if (!start) return std::nullopt;
  Slot fits = *start + job.duration();
  Slot fails = std::max(job.deadline, job.release + job.duration() - Slots(1));
  // A bisection, but it first tries one slot less: in a full zone, moving others gains nothing.
  Job trial = {job.release, fits - Slots(1), job.profile, job.outlet};
  const int64_t limit = plan.finder().work() + kDeadlineWork;
  while (trial.deadline > fails && plan.finder().work() < limit) {
    if (FindRoom(plan, trial, effort)) {
      fits = trial.deadline;
    } else {
      fails = trial.deadline;
    }
    trial.deadline = fails + Slots((fits - fails).value / 2);
  }
  return fits;
}

void RelieveOverload(Plan& plan, SlotRange range, const Effort& effort) {
  range.begin = std::max(range.begin, plan.first_open());
  if (range.begin >= range.end || plan.timeline().Overloaded(range).empty()) return;
  const SlotRange left = MoveSingly(plan, range, effort.work);
  if (left.begin >= left.end) return;
  const ContestedLimits overloaded(plan.timeline(), plan.timeline().Overloaded(left));
  const std::vector<JobId> ids = Neighbours(plan, left, overloaded, effort);
  Packing packing(plan, ids, ToleratedOverload(plan, ids));
  const int64_t overload = packing.PresentOverload();
  if (overload == 0 || !packing.Search(overload, effort.work)) return;
  packing.Commit();
  MoveSingly(plan, range, effort.work);
}

}  // namespace gridlevel
