#include "core/offline/decomposition.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "core/model/circuit_loads.h"
#include "core/offline/bounds/peak_bound.h"
#include "core/offline/bounds/sparse_bound.h"
#include "core/offline/conversions.h"
#include "core/offline/fit.h"
#include "core/offline/lanes.h"
#include "core/offline/search/sparse_search.h"

namespace gridlevel::offline {
namespace {

// Past this many, neighbouring parts are joined: each one has a fixed cost in memory and time.
constexpr size_t kMaxParts = 10'000;
// Estimates of the arrays that a part keeps, and of those that a thread adds while it works on it.
constexpr int64_t kStoredBytesPerSlot = 40;
constexpr int64_t kWorkingBytesPerSlot = 120;
constexpr int64_t kWorkingBytesPerTask = 40;
constexpr int64_t kStoredBytesPerLaneCell = 16;
constexpr int64_t kWorkingBytesPerLaneCell = 80;
// Past this, one pass over a part's slots would break a time limit.
constexpr Slots kMaxSlotsPerPart{1'000'000};
// A counting sort passes over all slots, so it pays only with few of them for each job.
constexpr int kMaxSlotsPerCountedJob = 4;
// In jobs: far enough ahead to hide a cache miss.
constexpr size_t kPrefetchDistance = 16;

int64_t LaneCells(const Instance& instance) { return instance.cells() - instance.slots(); }

struct JobWindow {
  SlotRange range() const { return {release, release + Slots(length_slots)}; }

  Slot release;
  int length_slots;  // As Slots it would make a million of these half as large again.
  int job;
};

void SortByRelease(std::vector<JobWindow>& windows, SlotRange horizon) {
  const auto release = [&](const JobWindow& window) {
    return (window.release - horizon.begin).value;
  };
  if (std::ranges::is_sorted(windows, {}, release)) return;
  if (horizon.length().value > kMaxSlotsPerCountedJob * std::ssize(windows)) {
    std::ranges::stable_sort(windows, {}, release);
    return;
  }
  std::vector<int> next(horizon.length().value + 1);
  for (const JobWindow& window : windows) ++next[release(window) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<JobWindow> sorted(windows.size());
  for (const JobWindow& window : windows) sorted[next[release(window)]++] = window;
  windows = std::move(sorted);
}

void AddGrid(const Grid& grid, SlotRange range, const ShortenedHorizon& shortened,
             Instance& instance) {
  instance.alpha = grid.cost.alpha;
  instance.flatness_weight = grid.cost.flatness_weight;
  const double price_factor = grid.cost.PriceFactor();
  for (Slot slot = range.begin; slot < range.end;) {
    const Slot next = std::min(range.end, grid.NextChange(slot));
    const int end = shortened.Shorten(next);
    instance.base.resize(end, ToDouble(grid.base_load.At(slot)));
    instance.price.resize(end, price_factor * grid.price.At(slot));
    instance.room.resize(end, RoomToStore(grid, slot));
    slot = next;
  }
}

void AddTask(const Job& job, const ShortenedHorizon& shortened, Instance& instance) {
  const int first_block = static_cast<int>(instance.blocks.size());
  int duration = 0;
  for (const Stage& stage : job.profile.stages()) {
    const int begin = duration;
    duration += ToInt(stage.duration);
    if (stage.power == Watts(0)) continue;
    instance.blocks.push_back({begin, duration, ToDouble(stage.power)});
  }
  instance.tasks.push_back({.release = shortened.Shorten(job.release),
                            .latest = shortened.Shorten(job.deadline) - duration,
                            .duration = duration,
                            .first_block = first_block,
                            .block_count = static_cast<int>(instance.blocks.size()) - first_block});
}

// What the jobs count against, by their places in `members`.
std::vector<LimitUse> UsesOf(const Problem& problem, std::span<const int> members) {
  std::vector<LimitUse> uses;
  if (problem.grid.wiring == nullptr) return uses;
  for (int task = 0; task < std::ssize(members); ++task) {
    for (const auto [limit, weight] :
         problem.grid.wiring->PathOf(problem.jobs[members[task]].outlet)) {
      uses.push_back({limit, task, weight});
    }
  }
  return uses;
}

std::vector<Slot> CircuitChanges(const Grid& grid, std::span<const LimitUse> uses,
                                 SlotRange range) {
  std::vector<Slot> changes;
  absl::flat_hash_set<uint32_t> seen;
  for (const LimitUse& use : uses) {
    if (!seen.insert(use.limit).second) continue;
    const StepSeries<Watts>& room = grid.wiring->RoomOn(use.limit);
    for (Slot slot = room.NextChange(range.begin); slot < range.end; slot = room.NextChange(slot)) {
      changes.push_back(slot);
    }
  }
  std::ranges::sort(changes);
  return changes;
}

// Returns false if the lanes would take more than `max_cells`.
bool AddCircuits(const Problem& problem, const Grid& grid, std::vector<LimitUse> uses,
                 SlotRange range, int64_t max_cells, Part& part) {
  if (uses.empty()) return true;
  const auto read_room = [&](const LimitUse& first, std::span<double> room) {
    const StepSeries<Watts>& series = grid.wiring->RoomOn(first.limit);
    Slot slot = problem.jobs[part.jobs[first.task]].release;
    const int begin = part.timeline.Shorten(slot);
    for (auto cell = room.begin(); cell != room.end();) {
      const double left = RoomToStore(series.At(slot));
      slot = std::min(range.end, series.NextChange(slot));
      const auto end =
          room.begin() + std::min<ptrdiff_t>(part.timeline.Shorten(slot) - begin, std::ssize(room));
      std::fill(std::exchange(cell, end), end, left);
    }
  };
  return AddLanes(std::move(uses), read_room, max_cells, part.instance);
}

// Returns the starts of the tasks.
Starts AddJobs(const Problem& problem, std::span<const Slot> starts, Part& part) {
  Instance& instance = part.instance;

  instance.tasks.reserve(part.jobs.size());
  instance.blocks.reserve(part.jobs.size());
  Starts task_starts;
  task_starts.reserve(part.jobs.size());
  for (size_t i = 0; i < part.jobs.size(); ++i) {
    // Jobs that came in another order are scattered in memory.
    const int ahead = part.jobs[std::min(i + kPrefetchDistance, part.jobs.size() - 1)];
    __builtin_prefetch(&problem.jobs[ahead]);
    __builtin_prefetch(&problem.jobs[ahead] + 1);
    __builtin_prefetch(&starts[ahead]);
    AddTask(problem.jobs[part.jobs[i]], part.timeline, instance);
    task_starts.push_back(part.timeline.Shorten(starts[part.jobs[i]]));
  }
  return task_starts;
}

void Prepare(Starts starts, Part& part) {
  Instance& instance = part.instance;
  instance.Prepare();
  part.SetPlan(WorkingSchedule(instance, std::move(starts)));
  part.cost_bound = EvenPriceBound(instance);
  part.peak_bound = SimplePeakBound(instance);
}

void FixJobs(const Problem& problem, std::span<const Job> fixed, SlotRange horizon,
             Decomposition& result) {
  Schedule starts;
  for (const Job& job : fixed) starts.push_back(job.release);
  const StepSeries<Watts> load = ScheduledLoad(fixed, starts);
  result.fixed = Evaluate(problem.grid, load, horizon);
  result.fixed_fits = Fits(problem.grid, load);
  result.grid = problem.grid;
  if (fixed.empty()) return;
  result.grid.base_load = problem.grid.base_load + load;
  if (problem.grid.wiring == nullptr) return;
  auto circuits = gridlevel::detail::LoadsOf(problem.grid.wiring, fixed, starts);
  result.fixed_fits &= circuits.Overloaded().empty();
  result.grid.wiring = circuits.WiringAround();
}

// As sprawling, if its arrays would take more than `bytes_left`.
void AddPart(const Problem& problem, std::span<const Slot> starts, std::vector<int> jobs,
             SlotRange range, int64_t& bytes_left, Decomposition& result) {
  const Grid& grid = result.grid;
  std::vector<LimitUse> uses = UsesOf(problem, jobs);
  ShortenedHorizon shortened(problem.jobs, jobs, starts, grid, range,
                             CircuitChanges(grid, uses, range));
  const Slots length(shortened.length());
  const int64_t spare_bytes =
      bytes_left - length.value * (kStoredBytesPerSlot + kWorkingBytesPerSlot);
  Part part{.jobs = std::move(jobs), .timeline = std::move(shortened)};
  if (length <= kMaxSlotsPerPart && spare_bytes >= 0) {
    AddGrid(grid, range, part.timeline, part.instance);
    Starts task_starts = AddJobs(problem, starts, part);
    const int64_t max_cells = spare_bytes / (kStoredBytesPerLaneCell + kWorkingBytesPerLaneCell);
    if (AddCircuits(problem, grid, std::move(uses), range, max_cells, part)) {
      bytes_left -=
          length.value * kStoredBytesPerSlot + LaneCells(part.instance) * kStoredBytesPerLaneCell;
      Prepare(std::move(task_starts), part);
      return result.parts.push_back(std::move(part));
    }
  }
  result.sprawling.insert(result.sprawling.end(), part.jobs.begin(), part.jobs.end());
}

}  // namespace

void Part::SetPlan(const WorkingSchedule& schedule) {
  starts = schedule.starts();
  fits = schedule.Fits();
  cost = schedule.Cost();
  tolerance = schedule.Tolerance();
  peak = schedule.Peak();
}

Decomposition Decompose(const Problem& problem, std::span<const Slot> starts,
                        int64_t memory_limit_bytes) {
  std::vector<Job> fixed;
  std::vector<JobWindow> windows;
  windows.reserve(problem.jobs.size());
  for (int i = 0; i < std::ssize(problem.jobs); ++i) {
    const Job& job = problem.jobs[i];
    if (job.release == job.latest_start()) {
      fixed.push_back(job);
    } else {
      windows.push_back({job.release, ToInt(job.window()), i});
    }
  }
  const SlotRange horizon = Horizon(problem.jobs);
  Decomposition result;
  FixJobs(problem, fixed, horizon, result);
  SortByRelease(windows, horizon);

  // Half of the memory is left for the jobs and for the dynamic program.
  int64_t bytes_left = memory_limit_bytes / 2;
  const size_t least_jobs = windows.size() / kMaxParts + 1;
  for (auto window = windows.begin(); window != windows.end();) {
    SlotRange range = window->range();
    std::vector<int> jobs;
    for (; window != windows.end() && (window->release < range.end || jobs.size() < least_jobs);
         ++window) {
      range.end = std::max(range.end, window->range().end);
      jobs.push_back(window->job);
    }
    AddPart(problem, starts, std::move(jobs), range, bytes_left, result);
  }
  return result;
}

int64_t WorkingBytes(const Instance& instance) {
  return instance.slots() * kWorkingBytesPerSlot + instance.size() * kWorkingBytesPerTask +
         LaneCells(instance) * kWorkingBytesPerLaneCell;
}

double CombinedBound(const Problem& problem, const Decomposition& decomposition, Budget& budget) {
  const double sparse =
      SparseBound(problem.jobs, decomposition.sprawling, decomposition.grid, budget);
  if (problem.grid.objective == Objective::kPeak) {
    double peak = std::max(sparse, ToDouble(decomposition.fixed.peak));
    for (const Part& part : decomposition.parts) peak = std::max(peak, part.peak_bound);
    return peak;
  }
  long double cost = static_cast<long double>(decomposition.fixed.cost) + sparse;
  double magnitude = std::abs(decomposition.fixed.cost) + std::abs(sparse);
  for (const Part& part : decomposition.parts) {
    cost += part.cost_bound;
    magnitude += std::abs(part.cost_bound);
  }
  return static_cast<double>(cost) - kRoundingMargin * magnitude;
}

}  // namespace gridlevel::offline
