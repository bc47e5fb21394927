#include "server/zone/plans.h"

#include <algorithm>

#include "core/model/circuit_loads.h"
#include "server/zone/runs.h"

namespace gridlevel {
namespace {

// `job` is the booking's job as the problem should have it.
void Include(JobId id, const Booking& booking, Job job, PlanSnapshot& snapshot) {
  snapshot.problem.jobs.push_back(std::move(job));
  snapshot.starts.push_back(booking.start);
  snapshot.sources.push_back({id, booking.first_sequence, booking.meter_id, booking.request_id});
}

// Gives the problem the zone's grid over its horizon, with the ledger's firm load as base load, and
// without the room that is kept for second starts. What takes no room counts only as load.
void SetBackground(const Zone& zone, const Ledger& ledger, Problem& problem) {
  problem.grid = {
      .objective = zone.grid().objective, .cost = zone.grid().cost, .reserve = zone.grid().reserve};
  ledger.Walk(Horizon(problem.jobs), zone.grid(), [&](const Segment& segment) {
    problem.grid.base_load.Append(segment.slots.begin,
                                  segment.base + segment.load.fixed() + segment.load.planned);
    problem.grid.price.Append(segment.slots.begin, segment.price);
    const Watts capacity =
        segment.capacity + segment.load.planned + segment.load.exact - segment.load.spare;
    problem.grid.capacity.Append(segment.slots.begin,
                                 segment.capacity == kUnlimited ? kUnlimited : capacity);
  });
}

// The circuits with the room that all other load leaves the snapshot's bookings.
std::shared_ptr<const Wiring> WiringFor(const PlanSnapshot& snapshot, detail::CircuitLoads loads) {
  for (size_t i = 0; i < snapshot.starts.size(); ++i) {
    const Job& job = snapshot.problem.jobs[i];
    loads.Add(job.outlet, job.profile.stages(), snapshot.starts[i], -1);
  }
  return loads.WiringAround();
}

// Whether the plan's bookings would fit on their circuits: where they are, or at its starts.
enum class At { kPresentStarts, kPlannedStarts };
bool FitsCircuits(const Zone& zone, std::span<const Move> plan, At at) {
  if (zone.circuits() == nullptr) return true;
  detail::CircuitLoads loads = *zone.circuits();
  for (const Move& move : plan) {
    const Booking& booking = zone.bookings()[move.id];
    loads.Add(booking.job.outlet, booking.job.profile.stages(), booking.start, -1);
  }
  return std::ranges::all_of(plan, [&](const Move& move) {
    const Booking& booking = zone.bookings()[move.id];
    const Slot start = at == At::kPlannedStarts ? move.start : booking.start;
    const bool fits = loads.Fits(booking.job.outlet, booking.job.profile.stages(), start);
    loads.Add(booking.job.outlet, booking.job.profile.stages(), start, 1);
    return fits;
  });
}

struct Verdict {
  Score score{0, -kUnlimited};
  bool fits = true;
};

Verdict Judge(const Ledger& ledger, const Grid& grid, SlotRange range) {
  Verdict verdict;
  ledger.Walk(range, grid, [&](const Segment& segment) {
    verdict.score.cost += static_cast<double>(segment.slots.length().value) *
                          grid.cost.SlotCost(segment.base, segment.load.scheduled(), segment.price);
    verdict.score.peak = std::max(verdict.score.peak, segment.total());
    // An overload of firm load alone is no plan's fault.
    verdict.fits &= segment.load.movable == Watts(0) || segment.excess() == Watts(0);
  });
  return verdict;
}

}  // namespace

PlanSnapshot MovablePlan(const Zone& zone) {
  PlanSnapshot snapshot{.timebase = zone.timebase()};
  const auto count = static_cast<size_t>(zone.bookings().counts().movable);
  snapshot.problem.jobs.reserve(count);
  snapshot.sources.reserve(count);
  std::optional<Ledger> staying;  // With the bookings that may not move now as firm load.
  // One home that cannot keep its limit must not leave the whole zone without a plan.
  const auto is_overloaded = [loads = zone.circuits()](const Booking& booking) {
    if (loads == nullptr) return false;
    return loads
        ->LeastRoom(loads->wiring().PathOf(booking.job.outlet), {booking.start, booking.end()})
        .overloaded();
  };
  zone.bookings().table().ForEach([&](JobId id, const Booking& booking) {
    if (!booking.is_movable()) return;
    const Job& job = booking.job;
    if (!zone.MayMove(id) || is_overloaded(booking)) {
      if (!staying) staying = zone.accounts().ledger();
      return staying->Add(&Load::firm, job.profile, booking.start);
    }
    Include(id, booking,
            {std::max(job.release, zone.first_open()), job.deadline, job.profile, job.outlet},
            snapshot);
  });
  SetBackground(zone, staying ? *staying : zone.accounts().ledger(), snapshot.problem);
  if (zone.circuits() != nullptr)
    snapshot.problem.grid.wiring = WiringFor(snapshot, *zone.circuits());
  return snapshot;
}

PlanSnapshot LastDay(const Zone& zone) {
  PlanSnapshot snapshot{.timebase = zone.timebase()};
  const Slot first = zone.timebase().Floor(zone.now() - kLeastRetention);
  const Slot last = zone.timebase().Floor(zone.now());
  Ledger others = zone.accounts().ledger();
  zone.bookings().table().ForEach([&](JobId id, const Booking& booking) {
    if (booking.state != v1::STATE_DONE || booking.cancelled_by_operator) return;
    const Slot deadline = booking.ending == v1::ENDING_LEFT ? booking.end() : booking.job.deadline;
    if (deadline <= first || deadline > last) return;
    const Job job{booking.job.release, deadline, DrawnLoad(booking, zone.timebase())};
    const bool in_window = booking.start >= job.release && booking.start <= job.latest_start();
    if (!in_window || job.profile.peak() == Watts(0)) return;
    Include(id, booking, job, snapshot);
    others.Remove(KindOfRun(booking), job.profile, booking.start);
  });
  SetBackground(zone, others, snapshot.problem);
  snapshot.problem.grid.capacity = StepSeries<Watts>(kUnlimited);
  return snapshot;
}

absl::Status ApplyIfBetter(const PlanSnapshot& snapshot, const Schedule& starts, Zone& zone) {
  if (starts == snapshot.starts) return absl::FailedPreconditionError("no better plan was found");
  const Slot first_open = zone.first_open();
  Ledger candidate = zone.accounts().ledger();
  std::vector<Move> plan;
  for (size_t i = 0; i < starts.size(); ++i) {
    const PlanSnapshot::Source& source = snapshot.sources[i];
    if (!zone.bookings().table().has_row(source.id)) continue;
    const Booking& booking = zone.bookings()[source.id];
    const Job& job = booking.job;
    const bool was_replaced = booking.first_sequence != source.first_sequence;
    const bool still_possible = !was_replaced && zone.MayMove(source.id) &&
                                starts[i] >= std::max(job.release, first_open) &&
                                starts[i] <= job.latest_start();
    if (!still_possible) continue;
    plan.push_back({source.id, starts[i]});
    if (starts[i] == booking.start) continue;
    candidate.Remove(&Load::movable, job.profile, booking.start);
    candidate.Add(&Load::movable, job.profile, starts[i]);
  }

  const SlotRange horizon = Horizon(snapshot.problem.jobs);
  const SlotRange range{std::max(horizon.begin, first_open), horizon.end};
  const Verdict before = Judge(zone.accounts().ledger(), zone.grid(), range);
  const Verdict after = Judge(candidate, zone.grid(), range);
  if (!after.fits || !FitsCircuits(zone, plan, At::kPlannedStarts))
    return absl::AbortedError("with what changed during the search, the plan exceeds the capacity");
  const bool fitted = before.fits && FitsCircuits(zone, plan, At::kPresentStarts);
  if (fitted && !IsBetter(snapshot.problem.grid.objective, after.score, before.score)) {
    return absl::AbortedError("with what changed during the search, the plan is no better");
  }
  zone.AdoptPlan(plan);
  return absl::OkStatus();
}

}  // namespace gridlevel
