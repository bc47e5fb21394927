#include "core/offline/search/sparse_search.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "core/model/circuit_loads.h"
#include "core/model/invariant.h"
#include "core/model/room.h"
#include "core/offline/conversions.h"
#include "core/offline/stepped_load.h"
#include "core/offline/tolerances.h"

namespace gridlevel::offline {
namespace {

// Adding a job to the load inserts steps, and changes all those between them.
constexpr int kAddWork = 20 * kWorkPerStep;

bool IsLess(const Increase& a, const Increase& b) {
  if (a.overload != b.overload) return a.overload < b.overload;
  return a.cost < b.cost - kLeastDescentGain * std::abs(b.cost);
}

// Whether the job's move from `from` to `to`, which `load` holds already, changed the cost of its
// window as predicted.
[[maybe_unused]] bool MoveChangedCostAsPredicted(const Job& job, const CandidateStart& from,
                                                 const CandidateStart& to, const Grid& grid,
                                                 const CostModel& model, const SteppedLoad& load) {
  SteppedLoad change;
  change.Add(job, to.start, 1);
  change.Add(job, from.start, -1);
  double before = 0;
  double after = 0;
  double magnitude = 0;
  for (Slot slot = job.release; slot < job.deadline;) {
    const Slot next = std::min(
        {job.deadline, grid.NextChange(slot), load.NextChange(slot), change.NextChange(slot)});
    const double length = ToDouble(next - slot);
    const Watts base = grid.base_load.At(slot);
    const double price = grid.price.At(slot);
    before += length * model.SlotCost(base, load.At(slot) - change.At(slot), price);
    after += length * model.SlotCost(base, load.At(slot), price);
    magnitude +=
        length * (model.SlotCost(base, Watts(0), 0) +
                  model.SlotCost(base, load.At(slot) + job.profile.peak(), std::abs(price)));
    slot = next;
  }
  const auto predicted = static_cast<double>(to.increase.cost - from.increase.cost);
  return IsSameChange(predicted, before, after, magnitude);
}

}  // namespace

bool Fits(const Grid& grid, const StepSeries<Watts>& scheduled) {
  if (!grid.has_capacity() || scheduled.steps().empty()) return true;
  for (Slot slot = scheduled.steps().front().from; slot < scheduled.steps().back().from;
       slot = std::min(grid.NextChange(slot), scheduled.NextChange(slot))) {
    if (!RoomIn(grid, slot).Fits(scheduled.At(slot))) return false;
  }
  return true;
}

bool CircuitsHold(const Grid& grid, std::span<const Job> jobs, std::span<const Slot> starts) {
  return grid.wiring == nullptr ||
         gridlevel::detail::LoadsOf(grid.wiring, jobs, starts).Overloaded().empty();
}

bool DescendSparsely(std::span<const Job> jobs, std::span<const int> members, const Grid& grid,
                     Schedule& starts, Budget& budget) {
  const CostModel model =
      grid.objective == Objective::kPeak ? CostModel{.price_weight = Watts(0)} : grid.cost;
  std::vector<Job> own_jobs;
  Schedule own_starts;
  for (const int member : members) {
    own_jobs.push_back(jobs[member]);
    own_starts.push_back(starts[member]);
  }
  SteppedLoad load;
  for (size_t i = 0; i < members.size() && budget.Spend(kAddWork); ++i) {
    load.Add(own_jobs[i], own_starts[i], 1);
  }
  std::optional<gridlevel::detail::CircuitLoads> circuits;
  if (grid.wiring != nullptr)
    circuits = gridlevel::detail::LoadsOf(grid.wiring, own_jobs, own_starts);
  const auto add = [&](size_t i, int sign) {
    load.Add(own_jobs[i], own_starts[i], sign);
    if (circuits)
      circuits->Add(own_jobs[i].outlet, own_jobs[i].profile.stages(), own_starts[i], sign);
  };
  for (size_t i = 0, settled = 0; settled < members.size() && !budget.Ended(); ++settled) {
    add(i, -1);
    const Job& job = own_jobs[i];
    StepSeries<Watts> circuit_room(kUnlimited);
    if (circuits) circuit_room = circuits->RoomFor(job.outlet, {job.release, job.deadline});
    const std::vector<CandidateStart> candidates =
        ListCandidateStarts(job, own_starts[i], grid, model, load, budget, circuit_room);
    if (candidates.empty()) break;
    CandidateStart best = candidates.front();
    for (const CandidateStart& candidate : candidates) {
      if (IsLess(candidate.increase, best.increase)) best = candidate;
    }
    if (best.start != own_starts[i]) settled = 0;
    own_starts[i] = best.start;
    starts[members[i]] = best.start;
    add(i, 1);
    GRIDLEVEL_INVARIANT(
        MoveChangedCostAsPredicted(job, candidates.front(), best, grid, model, load));
    i = (i + 1) % members.size();
  }
  return Fits(grid, ScheduledLoad(own_jobs, own_starts)) &&
         CircuitsHold(grid, own_jobs, own_starts);
}

}  // namespace gridlevel::offline
