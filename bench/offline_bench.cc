// The offline solver on synthetic problems: long chains and windows, a quiet zone, and a million
// requests. Each time is also given as a multiple of the time that the checker takes for the same
// schedule.
//
// usage: offline_bench [chain|windows|quiet|million|limit]

#include <sys/resource.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string_view>
#include <thread>

#include "absl/time/clock.h"
#include "core/model/checker.h"
#include "core/offline/solver.h"

namespace gridlevel {
namespace {

class Generator {
 public:
  int64_t Between(int64_t low, int64_t high) {
    return low + static_cast<int64_t>(random_() % static_cast<uint64_t>(high - low + 1));
  }
  void Add(int64_t release, int64_t window, int64_t duration, int64_t power) {
    problem.jobs.push_back(
        {Slot(release), Slot(release + window), {Slots(duration), Watts(power)}});
  }

  Problem problem;

 private:
  std::mt19937_64 random_{1};
};

// Six windows overlap everywhere.
Problem Chain(int64_t spacing) {
  Generator jobs;
  for (int i = 0; i < 2000; ++i) {
    const int64_t duration = jobs.Between(1, 4);
    jobs.Add(i * spacing, 6 * spacing, duration, 1000 * jobs.Between(1, 11));
  }
  return jobs.problem;
}

Problem LongWindows(int64_t window) {
  Generator jobs;
  for (int i = 0; i < 5; ++i) jobs.Add(i, window, 2 + i, 1000 * (i + 1));
  return jobs.problem;
}

// Four months of a small garage, whose cars draw about 3.6 or 7.2 kW, or all exactly 3.6.
Problem QuietZone(bool has_one_power) {
  Generator jobs;
  for (int i = 0; i < 2000; ++i) {
    const int64_t release = i / 16 * 96 + jobs.Between(40, 92);
    const int64_t duration = jobs.Between(2, 16);
    const int64_t slack = jobs.Between(0, 70);
    const int64_t size = jobs.Between(0, 3) == 0 ? 2 : 1;
    const int64_t power = size * jobs.Between(3300, 3800);
    jobs.Add(release, duration + slack, duration, has_one_power ? 3600 : power);
  }
  return jobs.problem;
}

// Two days of quarter-hours, in no order; most requests arrive in the evening.
Problem MillionRequests() {
  Generator jobs;
  jobs.problem.jobs.reserve(1'000'000);
  for (int i = 0; i < 1'000'000; ++i) {
    int64_t release = 96 * jobs.Between(0, 1);
    release += i % 3 == 0 ? jobs.Between(0, 95) : jobs.Between(64, 84);
    const int64_t duration = jobs.Between(1, 24);
    const int64_t slack = jobs.Between(0, 56);
    jobs.Add(release, duration + slack, duration, jobs.Between(1000, 11'000));
  }
  return jobs.problem;
}

void Measure(const char* name, const Problem& problem, absl::Duration limit) {
  const absl::Time began = absl::Now();
  const absl::StatusOr<Solution> solution =
      Solve(problem, {.threads = static_cast<int>(std::thread::hardware_concurrency()),
                      .time_limit = limit,
                      .elapsed = [&] { return absl::Now() - began; }});
  const absl::Time solved = absl::Now();
  if (!solution.ok() || !CheckSchedule(problem, solution->starts).ok()) {
    std::fprintf(stderr, "%s: no feasible schedule\n", name);
    std::exit(1);
  }
  const double checks = absl::FDivDuration(solved - began, absl::Now() - solved);
  const double value = ObjectiveValue(problem.grid.objective, solution->score);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("%-36s %8.2f %9.4f %9.1f %10.6f%% %8s %7ld\n", name, absl::ToDoubleSeconds(limit),
              absl::ToDoubleSeconds(solved - began), checks,
              100 * (1 - solution->lower_bound / value), solution->optimal ? "yes" : "no",
              usage.ru_maxrss / 1024);
}

void Run(std::string_view only) {
  const auto wanted = [&](std::string_view name) { return only.empty() || only == name; };
  std::printf("%-36s %8s %9s %9s %11s %8s %7s\n", "problem", "limit s", "time s", "x checker",
              "proven gap", "optimal", "max MB");
  if (wanted("windows")) {
    Measure("5 jobs, windows of 1,000", LongWindows(1000), absl::Seconds(1));
    Measure("5 jobs, windows of 1,000,000", LongWindows(1'000'000), absl::Seconds(1));
  }
  if (wanted("chain")) {
    Measure("2,000 chained jobs, windows of 6", Chain(1), absl::Seconds(2));
    Measure("2,000 chained jobs, windows of 12", Chain(2), absl::Seconds(2));
    Measure("2,000 chained jobs, windows of 18", Chain(3), absl::Seconds(2));
  }
  if (wanted("quiet")) {
    Measure("2,000 jobs in 4 months, one power", QuietZone(true), absl::Seconds(3));
    Measure("2,000 jobs in 4 months, many powers", QuietZone(false), absl::Seconds(3));
  }
  if (!wanted("million") && !wanted("limit")) return;
  Problem million = MillionRequests();
  if (wanted("limit")) {
    for (const int milliseconds : {100, 200, 400, 700, 1000})
      Measure("1,000,000 requests", million, absl::Milliseconds(milliseconds));
  }
  if (wanted("million")) {
    Measure("1,000,000 requests", million, absl::Seconds(4));
    million.grid.objective = Objective::kPeak;
    Measure("1,000,000 requests, peak", million, absl::Seconds(4));
  }
}

}  // namespace
}  // namespace gridlevel

int main(int argc, char** argv) { gridlevel::Run(argc > 1 ? argv[1] : ""); }
