#include "core/offline/stepped_load.h"

#include <algorithm>

#include "core/model/room.h"

namespace gridlevel::offline {

void SteppedLoad::Add(const Job& job, Slot start, int sign) {
  for (const Stage& stage : job.profile.stages()) {
    const auto first = steps_.try_emplace(start, At(start)).first;
    start += stage.duration;
    const auto end = steps_.try_emplace(start, At(start)).first;
    for (auto step = first; step != end; ++step) step->second += Watts(sign * stage.power.value);
    for (const auto edge : {first, end}) {
      if (std::prev(edge)->second == edge->second) steps_.erase(edge);
    }
  }
}

std::vector<CandidateStart> ListCandidateStarts(const Job& job, Slot first, const Grid& grid,
                                                const CostModel& model, const SteppedLoad& load,
                                                Budget& budget,
                                                const StepSeries<Watts>& circuit_room) {
  std::vector<Slot> edges;
  for (Slot slot = job.release; slot < job.deadline;
       slot = std::min(
           {grid.NextChange(slot), load.NextChange(slot), circuit_room.NextChange(slot)})) {
    if (!budget.Spend(kWorkPerStep)) return {};
    edges.push_back(slot);
  }
  edges.push_back(job.deadline);

  std::vector<CandidateStart> candidates{{first}};
  Slots offset;
  const auto align_with_edges = [&] {
    for (const Slot edge : edges) {
      const Slot start = edge - offset;
      if (job.release <= start && start <= job.latest_start()) candidates.push_back({start});
    }
  };
  align_with_edges();
  for (const Stage& stage : job.profile.stages()) {
    if (!budget.Spend(std::ssize(edges))) return {};
    offset += stage.duration;
    align_with_edges();
  }

  offset = Slots(0);
  std::vector<Increase> rate(edges.size());
  std::vector<Increase> sum(edges.size());
  for (const Stage& stage : job.profile.stages()) {
    for (size_t i = 0; i + 1 < edges.size(); ++i) {
      if (!budget.Spend(kWorkPerStep)) return {};
      const Watts base = grid.base_load.At(edges[i]);
      const Watts before = load.At(edges[i]);
      const Watts after = before + stage.power;
      const double price = grid.price.At(edges[i]);
      const Room room =
          RoomIn(grid, edges[i]).After(before).Within(Room(circuit_room.At(edges[i])));
      rate[i].overload = room.Excess(stage.power).value;
      rate[i].cost = model.SlotCost(base, after, price) - model.SlotCost(base, before, price);
      const Slots length = edges[i + 1] - edges[i];
      sum[i + 1] = {sum[i].overload + rate[i].overload * length.value,
                    sum[i].cost + rate[i].cost * length.value};
    }
    const auto add_sum_until = [&](Slot slot, int sign, Increase& increase) {
      const size_t i = std::ranges::upper_bound(edges, slot) - edges.begin() - 1;
      increase.overload += sign * (sum[i].overload + rate[i].overload * (slot - edges[i]).value);
      increase.cost += sign * (sum[i].cost + rate[i].cost * (slot - edges[i]).value);
    };
    for (CandidateStart& candidate : candidates) {
      if (!budget.Spend(kWorkPerStep)) return {};
      add_sum_until(candidate.start + offset + stage.duration, 1, candidate.increase);
      add_sum_until(candidate.start + offset, -1, candidate.increase);
    }
    offset += stage.duration;
  }
  return candidates;
}

}  // namespace gridlevel::offline
