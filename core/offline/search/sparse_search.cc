#include "core/offline/search/sparse_search.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

namespace gridlevel::offline {
namespace {

constexpr int kStepWork = 50;

// Each load holds until the next key.
class SteppedLoad {
 public:
  Watts At(Slot slot) const { return std::prev(steps_.upper_bound(slot))->second; }
  Slot NextChange(Slot slot) const { return steps_.upper_bound(slot)->first; }

  void Add(const Job& job, Slot start, int sign) {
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

 private:
  std::map<Slot, Watts> steps_{{Slot(-kEndOfTime.value), Watts(0)}, {kEndOfTime, Watts(0)}};
};

struct Burden {
  long double overload = 0;
  long double cost = 0;
};

struct Option {
  Slot start;
  Burden burden;
};

// What the job adds to `load` at `also` and at each start that can be best. Empty if the budget
// ends first.
std::vector<Option> ListOptions(const Job& job, Slot also, const Grid& grid, const CostModel& model,
                                const SteppedLoad& load, Budget& budget) {
  std::vector<Slot> edges;
  for (Slot slot = job.release; slot < job.deadline;
       slot = std::min(grid.NextChange(slot), load.NextChange(slot))) {
    if (!budget.Spend(kStepWork)) return {};
    edges.push_back(slot);
  }
  edges.push_back(job.deadline);

  std::vector<Option> options{{also}};
  Slots offset;
  const auto align_with_edges = [&] {
    for (const Slot edge : edges) {
      const Slot start = edge - offset;
      if (job.release <= start && start <= job.latest_start()) options.push_back({start});
    }
  };
  align_with_edges();
  for (const Stage& stage : job.profile.stages()) {
    if (!budget.Spend(std::ssize(edges))) return {};
    offset += stage.duration;
    align_with_edges();
  }

  offset = Slots(0);
  std::vector<Burden> rate(edges.size());
  std::vector<Burden> sum(edges.size());
  for (const Stage& stage : job.profile.stages()) {
    for (size_t i = 0; i + 1 < edges.size(); ++i) {
      if (!budget.Spend(kStepWork)) return {};
      const Watts base = grid.base_load.At(edges[i]);
      const Watts before = load.At(edges[i]);
      const Watts after = before + stage.power;
      const double price = grid.price.At(edges[i]);
      rate[i].overload = std::clamp(after - grid.Headroom(edges[i]), Watts(0), stage.power).value;
      rate[i].cost = model.SlotCost(base, after, price) - model.SlotCost(base, before, price);
      const int64_t length = (edges[i + 1] - edges[i]).value;
      sum[i + 1] = {sum[i].overload + rate[i].overload * length,
                    sum[i].cost + rate[i].cost * length};
    }
    const auto add_sum_until = [&](Slot slot, int sign, Burden& burden) {
      const size_t i = std::ranges::upper_bound(edges, slot) - edges.begin() - 1;
      burden.overload += sign * (sum[i].overload + rate[i].overload * (slot - edges[i]).value);
      burden.cost += sign * (sum[i].cost + rate[i].cost * (slot - edges[i]).value);
    };
    for (Option& option : options) {
      if (!budget.Spend(kStepWork)) return {};
      add_sum_until(option.start + offset + stage.duration, 1, option.burden);
      add_sum_until(option.start + offset, -1, option.burden);
    }
    offset += stage.duration;
  }
  return options;
}

bool Lighter(const Burden& a, const Burden& b) {
  if (a.overload != b.overload) return a.overload < b.overload;
  return a.cost < b.cost - 1e-12 * std::abs(b.cost);
}

template <typename T>
T Lowest(const StepSeries<T>& series) {
  T lowest = series.initial();
  for (const auto& step : series.steps()) lowest = std::min(lowest, step.value);
  return lowest;
}

}  // namespace

bool Fits(const Grid& grid, const StepSeries<Watts>& scheduled) {
  if (!grid.has_capacity() || scheduled.steps().empty()) return true;
  for (Slot slot = scheduled.steps().front().from; slot < scheduled.steps().back().from;
       slot = std::min(grid.NextChange(slot), scheduled.NextChange(slot))) {
    if (scheduled.At(slot) > grid.Headroom(slot)) return false;
  }
  return true;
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
  for (size_t i = 0; i < members.size() && budget.Spend(20 * kStepWork); ++i) {
    load.Add(own_jobs[i], own_starts[i], 1);
  }
  for (size_t i = 0, settled = 0; settled < members.size() && !budget.Ended(); ++settled) {
    load.Add(own_jobs[i], own_starts[i], -1);
    const std::vector<Option> options =
        ListOptions(own_jobs[i], own_starts[i], grid, model, load, budget);
    if (options.empty()) break;
    Option best = options.front();
    for (const Option& option : options) {
      if (Lighter(option.burden, best.burden)) best = option;
    }
    if (best.start != own_starts[i]) settled = 0;
    starts[members[i]] = own_starts[i] = best.start;
    load.Add(own_jobs[i], best.start, 1);
    i = (i + 1) % members.size();
  }
  return Fits(grid, ScheduledLoad(own_jobs, own_starts));
}

double SparseBound(std::span<const Job> jobs, std::span<const int> members, const Grid& grid,
                   Budget& budget) {
  const bool for_peak = grid.objective == Objective::kPeak;
  if (members.empty()) return for_peak ? -kInfinity : 0;
  SlotRange span{kEndOfTime, Slot(-kEndOfTime.value)};
  double energy = 0;
  Watts tallest;
  for (const int member : members) {
    const Job& job = jobs[member];
    span = {std::min(span.begin, job.release), std::max(span.end, job.deadline)};
    energy += job.profile.energy();
    tallest = std::max(tallest, job.profile.peak());
  }
  const auto slots = static_cast<double>(span.length().value);
  constexpr double kMargin = 1e-9;
  const auto base = static_cast<double>(Lowest(grid.base_load).value);
  if (for_peak) {
    return base +
           std::max(static_cast<double>(tallest.value), std::ceil(energy / slots * (1 - kMargin)));
  }

  // Load adds the least on the lowest base load and at the lowest price.
  const double price = grid.cost.PriceFactor() * Lowest(grid.price);
  const auto at_best = [&](double length, double power) {
    const double added = grid.cost.Flatness(base + power) - grid.cost.Flatness(base);
    return length * (added + price * power - kMargin * (std::abs(added) + std::abs(price) * power));
  };
  if (budget.Ended()) return at_best(slots, energy / slots);
  const SteppedLoad empty;
  double solitary = 0;
  for (const int member : members) {
    const Job& job = jobs[member];
    const std::vector<Option> options =
        ListOptions(job, job.release, grid, grid.cost, empty, budget);
    if (options.empty()) {
      for (const Stage& stage : job.profile.stages()) {
        solitary += at_best(static_cast<double>(stage.duration.value),
                            static_cast<double>(stage.power.value));
      }
      continue;
    }
    const auto cost = [](const Option& option) { return static_cast<double>(option.burden.cost); };
    const double least = cost(std::ranges::min(options, {}, cost));
    solitary += least - 1e-14 * std::abs(least);
  }
  return std::max(solitary, at_best(slots, energy / slots));
}

}  // namespace gridlevel::offline
