#include "core/online/simulate.h"

#include <algorithm>
#include <deque>

#include "core/online/arrival_order.h"
#include "core/online/rehearsal.h"

namespace gridlevel {

namespace {

Simulation Play(const Problem& problem, const SchedulerOptions& options, ReferenceFactory yds,
                const std::function<void(size_t)>& progress) {
  const std::vector<Job>& jobs = problem.jobs;
  Simulation result = {.starts = Schedule(jobs.size())};
  if (jobs.empty()) return result;
  const std::vector<JobId> order = ArrivalOrder(jobs);

  // Ids are used again in turn, which keeps the scheduler's table as small as the movable jobs.
  std::vector<JobId> job_of_id;
  std::deque<JobId> ids_by_age;
  Scheduler scheduler(options, problem.grid, jobs[order[0]].release, std::move(yds));
  const auto take_moves = [&] {
    for (const Move& move : scheduler.TakeMoves()) {
      result.starts[job_of_id[move.id]] = move.start;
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
  for (size_t arrived = 1; arrived <= order.size(); ++arrived) {
    const JobId index = order[arrived - 1];
    const Job& job = jobs[index];
    if (job.release > scheduler.first_open()) run_until(job.release);
    if (ids_by_age.empty() || result.starts[job_of_id[ids_by_age.front()]] >= job.release) {
      ids_by_age.push_front(job_of_id.size());
      job_of_id.emplace_back();
    }
    const JobId id = ids_by_age.front();
    ids_by_age.pop_front();
    ids_by_age.push_back(id);
    job_of_id[id] = index;
    auto answer = scheduler.Submit(id, job, job.release);
    const Slot* start = std::get_if<Slot>(&answer);
    result.starts[index] = start != nullptr ? *start : job.release;
    if (start == nullptr)
      result.rejected.emplace_back(index, std::get<Rejection>(std::move(answer)));
    take_moves();
    if (progress && arrived % kJobsPerReport == 0) progress(arrived);
  }
  run_until(Horizon(jobs).end);
  if (progress) progress(jobs.size());
  std::ranges::sort(result.rejected, {}, &std::pair<size_t, Rejection>::first);
  result.handed_to_g = scheduler.handed_to_g();
  result.guard_refusals = scheduler.guard_refusals();
  return result;
}

}  // namespace

Simulation Simulate(const Problem& problem, const SchedulerOptions& options,
                    const std::function<void(size_t)>& progress) {
  return WithHindsightForYds(options, progress, [&](ReferenceFactory yds, const auto& told) {
    return Play(problem, options, std::move(yds), told);
  });
}

}  // namespace gridlevel
