#include "core/offline/decomposition.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/offline/search/sparse_search.h"

namespace gridlevel::offline {
namespace {

// Past this many, neighbouring parts are joined: each one has a fixed cost in memory and time.
constexpr size_t kMaxParts = 10'000;
constexpr int64_t kStoredBytesPerSlot = 40;
constexpr int64_t kWorkingBytesPerSlot = 120;
constexpr int64_t kWorkingBytesPerTask = 40;
// Past this, one pass over a part's slots would break a time limit.
constexpr int64_t kMaxSlotsPerPart = 1'000'000;

struct Window {
  SlotRange range() const { return {release, release + Slots(length)}; }

  Slot release;
  int length;
  int job;
};

void SortByRelease(std::vector<Window>& windows, SlotRange horizon) {
  const auto release = [&](const Window& window) { return (window.release - horizon.begin).value; };
  if (std::ranges::is_sorted(windows, {}, release)) return;
  if (horizon.length().value > 4 * std::ssize(windows)) {
    std::ranges::stable_sort(windows, {}, release);
    return;
  }
  std::vector<int> next(horizon.length().value + 1);
  for (const Window& window : windows) ++next[release(window) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Window> sorted(windows.size());
  for (const Window& window : windows) sorted[next[release(window)]++] = window;
  windows = std::move(sorted);
}

void AddGrid(const Grid& grid, SlotRange range, const ShortenedHorizon& timeline,
             Instance& instance) {
  instance.alpha = grid.cost.alpha;
  instance.flatness_weight = grid.cost.flatness_weight;
  const double price_factor = grid.cost.PriceFactor();
  for (Slot slot = range.begin; slot < range.end;) {
    const Slot next = std::min(range.end, grid.NextChange(slot));
    const int end = timeline.Shorten(next);
    instance.base.resize(end, static_cast<double>(grid.base_load.At(slot).value));
    instance.price.resize(end, price_factor * grid.price.At(slot));
    instance.room.resize(end, grid.capacity.At(slot) == kUnlimited
                                  ? kInfinity
                                  : static_cast<double>(grid.Headroom(slot).value));
    slot = next;
  }
}

void AddTask(const Job& job, const ShortenedHorizon& timeline, Instance& instance) {
  const int first_block = static_cast<int>(instance.blocks.size());
  int duration = 0;
  for (const Stage& stage : job.profile.stages()) {
    const int begin = std::exchange(duration, duration + static_cast<int>(stage.duration.value));
    if (stage.power == Watts(0)) continue;
    instance.blocks.push_back({begin, duration, static_cast<double>(stage.power.value)});
  }
  instance.tasks.push_back({.release = timeline.Shorten(job.release),
                            .latest = timeline.Shorten(job.deadline) - duration,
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
  Starts shortened;
  shortened.reserve(part.jobs.size());
  for (size_t i = 0; i < part.jobs.size(); ++i) {
    // Jobs that came in another order are scattered in memory.
    const int ahead = part.jobs[std::min(i + 16, part.jobs.size() - 1)];
    __builtin_prefetch(&problem.jobs[ahead]);
    __builtin_prefetch(&problem.jobs[ahead] + 1);
    __builtin_prefetch(&starts[ahead]);
    AddTask(problem.jobs[part.jobs[i]], part.timeline, instance);
    shortened.push_back(part.timeline.Shorten(starts[part.jobs[i]]));
  }
  instance.Prepare();
  part.SetPlan(WorkingSchedule(instance, std::move(shortened)));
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
  std::vector<Window> windows;
  windows.reserve(problem.jobs.size());
  for (int i = 0; i < std::ssize(problem.jobs); ++i) {
    const Job& job = problem.jobs[i];
    if (job.release == job.latest_start()) {
      fixed.push_back(job);
    } else {
      windows.push_back({job.release, static_cast<int>(job.window().value), i});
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
    ShortenedHorizon timeline(problem.jobs, jobs, starts, result.grid, range);
    const int64_t slots = timeline.length();
    if (slots > kMaxSlotsPerPart ||
        slots * (kStoredBytesPerSlot + kWorkingBytesPerSlot) > bytes_left) {
      result.sprawling.insert(result.sprawling.end(), jobs.begin(), jobs.end());
      continue;
    }
    bytes_left -= slots * kStoredBytesPerSlot;
    result.parts.push_back({.jobs = std::move(jobs), .timeline = std::move(timeline)});
    FillPart(problem, starts, result.grid, range, result.parts.back());
  }
  return result;
}

int64_t WorkingBytes(const Instance& instance) {
  return instance.slots() * kWorkingBytesPerSlot + instance.size() * kWorkingBytesPerTask;
}

double CombinedBound(const Problem& problem, const Decomposition& decomposition, Budget& budget) {
  const double sprawling =
      SparseBound(problem.jobs, decomposition.sprawling, decomposition.grid, budget);
  if (problem.grid.objective == Objective::kPeak) {
    double peak = std::max(sprawling, static_cast<double>(decomposition.fixed.peak.value));
    for (const Part& part : decomposition.parts) peak = std::max(peak, part.peak_bound);
    return peak;
  }
  long double cost = static_cast<long double>(decomposition.fixed.cost) + sprawling;
  double magnitude = std::abs(decomposition.fixed.cost) + std::abs(sprawling);
  for (const Part& part : decomposition.parts) {
    cost += part.cost_bound;
    magnitude += std::abs(part.cost_bound);
  }
  return static_cast<double>(cost) - kRoundingMargin * magnitude;
}

}  // namespace gridlevel::offline
