#include "core/model/checker.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <map>
#include <tuple>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "core/model/wiring.h"

namespace gridlevel {
namespace {

absl::Status Broken(const auto&... parts) {
  return absl::FailedPreconditionError(absl::StrCat(parts...));
}

// A circuit, or else a meter; and a phase, or 0 for all together.
using Conductor = std::tuple<CircuitId, uint32_t, int>;

// Changes of load, in sixths of a watt.
struct Flow {
  std::map<int64_t, int64_t> scheduled;
  std::map<int64_t, int64_t> base;
};

constexpr int64_t kBeforeAll = -kEndOfTime.value;

// Calls visit(conductor, sixths) for all that a watt at the outlet flows through.
void FollowUpwards(const CircuitTree& tree, Outlet outlet, const auto& visit) {
  const auto visit_phases = [&](CircuitId circuit, uint32_t meter) {
    visit(Conductor{circuit, meter, 0}, 6);
    for (int phase = 1; phase <= 3; ++phase) {
      if ((outlet.phases >> (phase - 1)) % 2 == 1)
        visit(Conductor{circuit, meter, phase}, 6 / std::popcount(outlet.phases));
    }
  };
  if (outlet.meter != 0) visit_phases(0, outlet.meter);
  for (CircuitId id = outlet.circuit; id != 0; id = tree.parent(id)) visit_phases(id, 0);
}

std::map<Conductor, Flow> FlowsOf(const Problem& problem, std::span<const Slot> starts) {
  const Wiring& wiring = *problem.grid.wiring;
  const CircuitTree& tree = wiring.tree();
  std::map<Conductor, Flow> flows;
  for (size_t i = 0; i < starts.size(); ++i) {
    FollowUpwards(tree, problem.jobs[i].outlet, [&](Conductor conductor, int sixths) {
      std::map<int64_t, int64_t>& changes = flows[conductor].scheduled;
      int64_t slot = starts[i].value;
      for (const Stage& stage : problem.jobs[i].profile.stages()) {
        changes[slot] += sixths * stage.power.value;
        changes[slot += stage.duration.value] -= sixths * stage.power.value;
      }
    });
  }
  for (CircuitId id = 1; id < tree.size(); ++id) {
    const auto stated = wiring.series().find(id);
    StepSeries<Watts> base(tree[id].base_load);
    if (stated != wiring.series().end()) base = base + stated->second.base_load;
    FollowUpwards(
        tree, {.circuit = id, .phases = tree.phases(id)}, [&](Conductor conductor, int sixths) {
          const auto flow = flows.find(conductor);
          if (flow == flows.end()) return;
          flow->second.base[kBeforeAll] += sixths * base.initial().value;
          for (const auto& [from, load] : base.steps())
            flow->second.base[from.value] += sixths * (load - base.At(from - Slots(1))).value;
        });
  }
  return flows;
}

absl::Status CheckFlow(const Wiring& wiring, Conductor conductor, Flow& flow) {
  const auto [circuit, meter, phase] = conductor;
  const Fuse& fuse = meter != 0 ? wiring.meter_fuse() : wiring.tree()[circuit].fuse;
  const Watts constant = (phase == 0 ? fuse.capacity : fuse.phase_capacity).value_or(kUnlimited);
  StepSeries<Watts> varying(kUnlimited);
  if (phase == 0 && meter == 0 && wiring.series().contains(circuit))
    varying = wiring.series().at(circuit).capacity;
  for (const auto& step : varying.steps()) flow.base.try_emplace(step.from.value);
  for (const auto& change : flow.scheduled) flow.base.try_emplace(change.first);
  int64_t base = 0;
  int64_t scheduled = 0;
  for (const auto& [slot, change] : flow.base) {
    base += change;
    scheduled += flow.scheduled[slot];
    const Watts capacity = std::min(constant, varying.At(Slot(slot)));
    if (scheduled == 0 || capacity == kUnlimited || base + scheduled <= 6 * capacity.value)
      continue;
    return Broken("the load in slot ", slot, " is ", (base + scheduled + 5) / 6, " W, above ",
                  LimitText({wiring.tree()[circuit].name, phase, meter != 0}), ", ", capacity.value,
                  " W");
  }
  return absl::OkStatus();
}

absl::Status CheckCircuits(const Problem& problem, std::span<const Slot> starts) {
  if (problem.grid.wiring == nullptr) return absl::OkStatus();
  for (auto& [conductor, flow] : FlowsOf(problem, starts))
    GRIDLEVEL_TRY(CheckFlow(*problem.grid.wiring, conductor, flow));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Score> CheckSchedule(const Problem& problem, std::span<const Slot> starts) {
  if (starts.size() != problem.jobs.size()) {
    return Broken(starts.size(), " starts for ", problem.jobs.size(), " jobs");
  }
  if (starts.empty()) return Score{};

  std::map<int64_t, int64_t> change_at;
  for (size_t i = 0; i < starts.size(); ++i) {
    const Job& job = problem.jobs[i];
    int64_t slot = starts[i].value;
    for (const Stage& stage : job.profile.stages()) {
      change_at[slot] += stage.power.value;
      slot += stage.duration.value;
      change_at[slot] -= stage.power.value;
    }
    if (starts[i] < job.release || slot > job.deadline.value) {
      return Broken("job ", i, " runs in [", starts[i].value, ", ", slot, "), outside its window [",
                    job.release.value, ", ", job.deadline.value, ")");
    }
    change_at.try_emplace(job.release.value);
    change_at.try_emplace(job.deadline.value);
  }

  GRIDLEVEL_TRY(CheckCircuits(problem, starts));

  const Grid& grid = problem.grid;
  const int64_t first = change_at.begin()->first;
  const int64_t last = change_at.rbegin()->first;
  const auto cut_at_steps = [&](const auto& series) {
    for (const auto& step : series.steps()) {
      if (first < step.from.value && step.from.value < last) change_at.try_emplace(step.from.value);
    }
  };
  cut_at_steps(grid.base_load);
  cut_at_steps(grid.price);
  cut_at_steps(grid.capacity);

  const double alpha = grid.cost.alpha;
  const double price_factor =
      alpha * std::pow(static_cast<double>(grid.cost.price_weight.value), alpha - 1) / 100;
  long double cost = 0;
  int64_t peak = std::numeric_limits<int64_t>::min();
  int64_t scheduled = 0;
  for (auto it = change_at.begin(); it->first < last; ++it) {
    const Slot slot(it->first);
    scheduled += it->second;
    const int64_t total = scheduled + grid.base_load.At(slot).value;
    if (scheduled > 0 && total > grid.capacity.At(slot).value) {
      return Broken("the load in slot ", slot.value, " is ", total, " W, above the capacity of ",
                    grid.capacity.At(slot).value, " W");
    }
    const long double slot_cost =
        grid.cost.flatness_weight * std::pow(std::abs(static_cast<double>(total)), alpha) +
        price_factor * grid.price.At(slot) * static_cast<double>(scheduled);
    cost += slot_cost * (std::next(it)->first - it->first);
    peak = std::max(peak, total);
  }
  return Score{static_cast<double>(cost), Watts(peak)};
}

}  // namespace gridlevel
