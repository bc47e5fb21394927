#include "core/offline/decomposition.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/offline/bounds/peak_bound.h"
#include "core/offline/bounds/sparse_bound.h"
#include "core/offline/conversions.h"
#include "core/offline/fit.h"
#include "core/offline/search/sparse_search.h"

namespace gridlevel::offline {
namespace {

// Past this many, neighbouring parts are joined: each one has a fixed cost in memory and time.
constexpr size_t kMaxParts = 10'000;
// Estimates of the arrays that a part keeps, and of those that a thread adds while it works on it.
constexpr int64_t kStoredBytesPerSlot = 40;
constexpr int64_t kWorkingBytesPerSlot = 120;
constexpr int64_t kWorkingBytesPerTask = 40;
// Past this, one pass over a part's slots would break a time limit.
constexpr Slots kMaxSlotsPerPart{1'000'000};
// A counting sort passes over all slots, so it pays only with few of them for each job.
constexpr int kMaxSlotsPerCountedJob = 4;
// In jobs: far enough ahead to hide a cache miss.
constexpr size_t kPrefetchDistance = 16;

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

void FillPart(const Problem& problem, std::span<const Slot> starts, const Grid& grid,
              SlotRange range, Part& part) {
  Instance& instance = part.instance;
  AddGrid(grid, range, part.timeline, instance);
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
  instance.Prepare();
  part.SetPlan(WorkingSchedule(instance, std::move(task_starts)));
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
  if (!fixed.empty()) result.grid.base_load = problem.grid.base_load + load;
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
    ShortenedHorizon shortened(problem.jobs, jobs, starts, result.grid, range);
    const Slots length(shortened.length());
    if (length > kMaxSlotsPerPart ||
        length.value * (kStoredBytesPerSlot + kWorkingBytesPerSlot) > bytes_left) {
      result.sprawling.insert(result.sprawling.end(), jobs.begin(), jobs.end());
      continue;
    }
    bytes_left -= length.value * kStoredBytesPerSlot;
    result.parts.push_back({.jobs = std::move(jobs), .timeline = std::move(shortened)});
    FillPart(problem, starts, result.grid, range, result.parts.back());
  }
  return result;
}

int64_t WorkingBytes(const Instance& instance) {
  return instance.slots() * kWorkingBytesPerSlot + instance.size() * kWorkingBytesPerTask;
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
