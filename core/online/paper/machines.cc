#include "core/online/paper/machines.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

#include "core/online/simulate.h"

namespace gridlevel {

namespace {

template <typename T>
using MinHeap = std::priority_queue<T, std::vector<T>, std::greater<>>;

}  // namespace

Problem MachineProblem(std::span<const Job> jobs) {
  Problem problem;
  problem.grid.objective = Objective::kPeak;
  problem.jobs.reserve(jobs.size());
  for (const Job& job : jobs) {
    problem.jobs.push_back({job.release, job.deadline, {job.duration(), Watts(1)}});
  }
  return problem;
}

MachineSchedule AssignMachines(std::span<const Job> jobs, Schedule starts) {
  std::vector<size_t> order(jobs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t job) { return starts[job]; });
  MachineSchedule result = {std::move(starts), std::vector<size_t>(jobs.size())};
  MinHeap<std::pair<Slot, size_t>> busy_until;
  MinHeap<size_t> free;
  for (const size_t job : order) {
    const Slot start = result.starts[job];
    for (; !busy_until.empty() && busy_until.top().first <= start; busy_until.pop()) {
      free.push(busy_until.top().second);
    }
    if (free.empty()) free.push(result.machine_count++);
    result.machines[job] = free.top();
    busy_until.emplace(start + jobs[job].duration(), free.top());
    free.pop();
  }
  return result;
}

MachineSchedule MinimizeMachinesOnline(std::span<const Job> jobs, const PolicyOptions& policy) {
  return AssignMachines(jobs, Simulate(MachineProblem(jobs), {.policy = policy}).starts);
}

}  // namespace gridlevel
