#include "server/zone/plans.h"

#include <algorithm>
#include <functional>

#include "core/model/circuit_loads.h"
#include "core/model/series_math.h"
#include "server/zone/runs.h"

namespace gridlevel {
namespace {

// A slice takes a few tenths of a millisecond. A very large zone gets larger ones, since each may
// have to wait for a whole turn.
constexpr size_t kRowsPerSlice = 1024;
constexpr size_t kMostSlices = 64;

// `job` is the booking's job as the problem should have it.
void Include(JobId id, const Booking& booking, Job job, PlanSnapshot& snapshot) {
  snapshot.problem.jobs.push_back(std::move(job));
  snapshot.starts.push_back(booking.start);
  snapshot.sources.push_back({id, booking.first_sequence, booking.meter_id, booking.request_id});
}

// Gives the problem the zone's grid over its horizon, with the ledger's firm load as base load, and
// without the room that is kept for second starts. What takes no room counts only as load.
void SetBackground(const Zone& zone, const Ledger& ledger, SlotRange horizon, Problem& problem) {
  problem.grid = {
      .objective = zone.grid().objective, .cost = zone.grid().cost, .reserve = zone.grid().reserve};
  ledger.Walk(horizon, zone.grid(), [&](const Segment& segment) {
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

// One home that cannot keep its limit must not leave the whole zone without a plan.
bool IsOnOverloadedCircuit(const Zone& zone, const Booking& booking) {
  const detail::CircuitLoads* loads = zone.circuits();
  if (loads == nullptr) return false;
  return loads
      ->LeastRoom(loads->wiring().PathOf(booking.job.outlet), {booking.start, booking.end()})
      .overloaded();
}

// If it covers the whole horizon.
std::optional<Watts> PaidPeakFor(const Zone& zone, SlotRange horizon) {
  const Grid& grid = zone.grid();
  if (grid.objective != Objective::kPeak || !grid.billing_period.is_set()) return std::nullopt;
  const Slot current = zone.timebase().Floor(zone.now());
  if (horizon.end > grid.billing_period.Around(current, zone.timebase()).end) return std::nullopt;
  return zone.accounts().PaidPeak(grid);
}

// While the plan keeps under the peak that is paid for, only its cost is left to lower. That peak
// is then a limit.
void SpendPaidPeak(Watts paid, PlanSnapshot& snapshot) {
  if (snapshot.starts.empty() || Evaluate(snapshot.problem, snapshot.starts).peak > paid) return;
  Grid& grid = snapshot.problem.grid;
  grid.objective = Objective::kCost;
  grid.capacity =
      Lowest(grid.capacity, Combine(StepSeries<Watts>(paid), grid.reserve, std::plus()));
  snapshot.paid_peak = paid;
}

template <typename T>
void KeepOnly(const std::vector<bool>& kept, std::vector<T>& items) {
  size_t count = 0;
  for (size_t i = 0; i < items.size(); ++i) {
    if (kept[i]) std::swap(items[count++], items[i]);
  }
  items.resize(count);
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

bool MovablePlanCopy::TakeStep(const Zone& zone) {
  const BookingTable& table = zone.bookings().table();
  if (!rows_) {
    rows_ = table.row_count();
    const auto count = static_cast<size_t>(zone.bookings().counts().movable);
    snapshot_.problem.jobs.reserve(count);
    snapshot_.sources.reserve(count);
  }
  const size_t end = std::min(
      {*rows_, table.row_count(), next_row_ + std::max(kRowsPerSlice, *rows_ / kMostSlices)});
  if (next_row_ >= end) {
    CatchUp(zone);
    return false;
  }
  for (; next_row_ < end; ++next_row_) {
    const Booking& booking = table[next_row_];
    if (booking.is_movable()) Include(next_row_, booking, booking.job, snapshot_);
  }
  return true;
}

void MovablePlanCopy::CatchUp(const Zone& zone) {
  snapshot_.timebase = zone.timebase();
  std::optional<Ledger> staying;  // With the bookings that may not move now as firm load.
  const Slot first_open = zone.first_open();
  SlotRange horizon{kEndOfTime, first_open};
  kept_.resize(snapshot_.sources.size());
  for (size_t i = 0; i < kept_.size(); ++i) {
    const PlanSnapshot::Source& source = snapshot_.sources[i];
    if (!zone.bookings().table().has_row(source.id)) continue;
    const Booking& booking = zone.bookings()[source.id];
    if (!booking.is_movable()) continue;
    kept_[i] = booking.first_sequence == source.first_sequence && zone.MayMove(source.id) &&
               !IsOnOverloadedCircuit(zone, booking);
    if (!kept_[i]) {
      if (!staying) staying = zone.accounts().ledger();
      staying->Add(&Load::firm, booking.job.profile, booking.start);
      continue;
    }
    Job& job = snapshot_.problem.jobs[i];
    job.release = std::max(job.release, first_open);
    job.outlet = booking.job.outlet;
    snapshot_.starts[i] = booking.start;
    horizon = {std::min(horizon.begin, job.release), std::max(horizon.end, job.deadline)};
  }
  SetBackground(zone, staying ? *staying : zone.accounts().ledger(), horizon, snapshot_.problem);
  if (zone.circuits() != nullptr) circuits_ = *zone.circuits();
  paid_peak_ = PaidPeakFor(zone, horizon);
}

PlanSnapshot MovablePlanCopy::Finish(v1::Objective asked) && {
  KeepOnly(kept_, snapshot_.problem.jobs);
  KeepOnly(kept_, snapshot_.starts);
  KeepOnly(kept_, snapshot_.sources);
  if (circuits_) snapshot_.problem.grid.wiring = WiringFor(snapshot_, *std::move(circuits_));
  if (paid_peak_ && asked == v1::OBJECTIVE_UNSPECIFIED) SpendPaidPeak(*paid_peak_, snapshot_);
  return std::move(snapshot_);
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
  SetBackground(zone, others, Horizon(snapshot.problem.jobs), snapshot.problem);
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
  if (snapshot.paid_peak && after.score.peak > std::max(*snapshot.paid_peak, before.score.peak))
    return absl::AbortedError("with what changed during the search, the plan raises the paid peak");
  const bool fitted = before.fits && FitsCircuits(zone, plan, At::kPresentStarts);
  if (fitted && !IsBetter(snapshot.problem.grid.objective, after.score, before.score)) {
    return absl::AbortedError("with what changed during the search, the plan is no better");
  }
  zone.AdoptPlan(plan);
  return absl::OkStatus();
}

}  // namespace gridlevel
