// Machine minimization: run each job without interruption inside its window, one job to a machine
// at a time, on few machines. It is the peak objective with every power 1.
//
// Online, G with the reference BKP' is O(log K)-competitive for durations within a factor K, which
// is the best possible. With AVR it usually needs fewer machines, but has no such proof.
// Given the starts, the jobs need as many machines as overlap at most. O(n log n).
// Liu, Liu and Wong, §7, Theorem 24.

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_MACHINES_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_MACHINES_H_

#include <cstddef>
#include <span>
#include <vector>

#include "core/model/problem.h"
#include "core/online/policy_options.h"

namespace gridlevel {

struct MachineSchedule {
  Schedule starts;
  std::vector<size_t> machines;  // For each job, counted from 0.
  size_t machine_count = 0;
};

// The same windows and durations with every power 1, under the peak objective: what a solver takes.
Problem MachineProblem(std::span<const Job> jobs);

// Gives each job, in order of start, the free machine with the lowest number.
MachineSchedule AssignMachines(std::span<const Job> jobs, Schedule starts);

// Powers are ignored.
MachineSchedule MinimizeMachinesOnline(std::span<const Job> jobs, const PolicyOptions& policy = {});

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_MACHINES_H_
