#include "core/online/simulate.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "core/speed/avr.h"
#include "core/speed/yds.h"

namespace gridlevel {

namespace {

constexpr size_t kJobsPerReport = 4096;

// Notes the work that a queue receives.
class Recorder final : public ReferenceSpeed {
 public:
  explicit Recorder(std::vector<Work>& log) : log_(log) {}

  void Add(const Work& work) override {
    log_.push_back(work);
    speed_.Add(work);
  }
  int64_t SpeedAt(int64_t step) override { return speed_.SpeedAt(step); }

 private:
  std::vector<Work>& log_;
  AvrSpeed speed_;
};

Simulation Play(const Problem& problem, const SchedulerOptions& options, ReferenceFactory yds,
                const std::function<void(size_t)>& progress) {
  const std::vector<Job>& jobs = problem.jobs;
  Simulation result = {.starts = Schedule(jobs.size())};
  if (jobs.empty()) return result;
  std::vector<JobId> order(jobs.size());
  std::iota(order.begin(), order.end(), 0);
  if (!std::ranges::is_sorted(jobs, {}, &Job::release)) {
    std::ranges::stable_sort(order, {}, [&](JobId index) { return jobs[index].release; });
  }

  // A job's id is its place in the order of arrival.
  Scheduler scheduler(options, problem.grid, jobs[order[0]].release, std::move(yds));
  const auto take_moves = [&] {
    for (const Move& move : scheduler.TakeMoves()) {
      result.starts[order[move.id]] = move.start;
      ++result.moves;
    }
  };
  // One decision at a time, to count each move that a meter would hear of.
  const auto run_until = [&](Slot end) {
    for (Slot next = scheduler.NextDecision(); next < end; next = scheduler.NextDecision()) {
      scheduler.CloseSlotsBefore(next + Slots(1));
      take_moves();
    }
    scheduler.CloseSlotsBefore(end);
  };
  for (JobId id = 0; id < order.size(); ++id) {
    const Job& job = jobs[order[id]];
    if (job.release > scheduler.first_open()) run_until(job.release);
    auto answer = scheduler.Submit(id, job, job.release);
    if (const Slot* start = std::get_if<Slot>(&answer)) {
      result.starts[order[id]] = *start;
    } else {
      result.rejected.emplace_back(order[id], std::get<Rejection>(std::move(answer)));
    }
    take_moves();
    if (progress && (id + 1) % kJobsPerReport == 0) progress(id + 1);
  }
  run_until(Horizon(jobs).end);
  if (progress) progress(jobs.size());
  std::ranges::sort(result.rejected, {}, &std::pair<size_t, Rejection>::first);
  result.handed_to_g = scheduler.handed_to_g();
  return result;
}

}  // namespace

Simulation Simulate(const Problem& problem, const SchedulerOptions& options,
                    const std::function<void(size_t)>& progress) {
  if (options.policy.reference != Reference::kYds) return Play(problem, options, {}, progress);
  // A rehearsal shows which work each queue gets.
  std::map<int64_t, std::vector<Work>> work;
  Play(problem, options, [&](int64_t key) { return std::make_unique<Recorder>(work[key]); }, {});
  return Play(
      problem, options, [&](int64_t key) { return std::make_unique<YdsSpeed>(work[key]); },
      progress);
}

}  // namespace gridlevel
