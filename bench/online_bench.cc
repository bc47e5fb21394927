// Times the online policies on synthetic requests with day-long windows, on one core. Times are CPU
// times, each the least of three runs, and are set against a baseline from the same run.
//
// usage: online_bench [growth]

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <limits>
#include <map>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "core/model/checker.h"
#include "core/online/simulate.h"

namespace gridlevel {
namespace {

using enum PolicyKind;

constexpr int64_t kDay = 96;
constexpr size_t kMany = 1'000'000;
constexpr size_t kFew = kMany / 10;

struct Contender {
  const char* name;
  PolicyOptions policy;
  // Requests that meet the policy's assumptions. 0 lets the value vary.
  int64_t duration = 0;
  int64_t power = 0;
};

Problem Requests(size_t count, int64_t slots, int64_t duration = 0, int64_t power = 0) {
  std::mt19937_64 random(count);
  const auto draw = [&](int64_t fixed, int64_t low, int64_t high) {
    return fixed != 0 ? fixed : low + static_cast<int64_t>(random() % (high - low + 1));
  };
  Problem problem;
  problem.jobs.reserve(count);
  for (size_t i = 0; i < count; ++i) {
    const Slot release(static_cast<int64_t>(i * slots / count));
    problem.jobs.push_back({release,
                            release + Slots(kDay),
                            {Slots(draw(duration, 1, 24)), Watts(draw(power, 1000, 11'000))}});
  }
  return problem;
}

template <typename Action>
double Seconds(Action action) {
  const std::clock_t begin = std::clock();
  action();
  return static_cast<double>(std::clock() - begin) / CLOCKS_PER_SEC;
}

// Negative if the schedule is not feasible.
double SimulationSeconds(const Problem& problem, const PolicyOptions& policy) {
  double least = std::numeric_limits<double>::infinity();
  Simulation result;
  for (int run = 0; run < 3; ++run) {
    least = std::min(least, Seconds([&] { result = Simulate(problem, {policy}); }));
  }
  return CheckSchedule(problem, result.starts).ok() ? least : -1;
}

bool ReportThroughput() {
  const std::vector<Contender> contenders = {
      {"immediate", {kImmediate}},
      {"g", {kG}},
      {"g, paper placement", {kG, Reference::kAvr, Placement::kPaper}},
      {"g, bkp", {kG, Reference::kBkp}},
      {"g, oa", {kG, Reference::kOa}},
      {"greedy", {kGreedy}},
      {"v", {kV}, 1},
      {"uv", {kUv}, 8},
      {"uu", {kUu}, 1, 7000},
      {"ad", {kAd}, 0, 7000}};
  std::printf("%-20s %12s %16s %22s\n", "1,000,000 requests", "requests/s", "time/immediate",
              "time/time of 100,000");
  double baseline = 0;
  for (const auto& [name, policy, duration, power] : contenders) {
    const double few = SimulationSeconds(Requests(kFew, 7 * kDay, duration, power), policy);
    const double many = SimulationSeconds(Requests(kMany, 7 * kDay, duration, power), policy);
    if (few < 0 || many < 0) {
      std::fprintf(stderr, "%s gave a schedule that is not feasible\n", name);
      return false;
    }
    if (baseline == 0) baseline = many;
    std::printf("%-20s %12.0f %16.2f %22.1f\n", name, kMany / many, many / baseline, many / few);
  }
  return true;
}

void SubmitAll(Scheduler& scheduler, const Problem& problem) {
  for (JobId id = 0; id < problem.jobs.size(); ++id) {
    scheduler.Submit(id, problem.jobs[id], scheduler.first_open());
  }
}

double PeakMegabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

// Must run first, since it reads the process's highest use of memory.
void ReportMemory() {
  const Problem problem = Requests(kMany, 1);
  const double before = PeakMegabytes();
  Scheduler scheduler({}, {}, Slot(0));
  SubmitAll(scheduler, problem);
  std::printf("1,000,000 open requests under g: %.0f MB\n", PeakMegabytes() - before);
}

// The slot after four weeks of history, with prices that have just changed.
void ReportReplanning(PolicyKind kind) {
  Scheduler scheduler({{kind}}, {}, Slot(0));
  const Problem history = Requests(20'000, 28 * kDay);
  for (const Job& job : history.jobs) {
    scheduler.SkipTo(job.release);
    scheduler.Submit(0, job, job.release);
    scheduler.CancelMovable(0);  // Without Forget(), the policy keeps what it learned.
  }
  const Slot now = scheduler.first_open();
  Problem movable = Requests(kFew, 1);
  for (Job& job : movable.jobs) job = {now, now + job.window(), job.profile};
  const double admission = Seconds([&] { SubmitAll(scheduler, movable); });
  Grid grid;
  grid.price.Append(now + Slots(kDay / 2), 10'000);
  const double follow = Seconds([&] { scheduler.SetGrid(grid); });
  const double replan = Seconds([&] { scheduler.CloseSlotsBefore(now + Slots(1)); });
  std::printf(
      "%s, 100,000 movable: %.3f s to follow new prices, %.3f s to close a slot (%.1f times their "
      "admission); memory to save: %zu bytes\n",
      std::string(PolicyName(kind)).c_str(), follow, replan, replan / admission,
      scheduler.SaveMemory().size());
}

// Three days of requests whose durations are whole seconds.
Problem RequestsOnSlotsOf(int64_t slot_seconds, int64_t count) {
  constexpr int64_t kDaySeconds = 86'400;
  std::mt19937_64 random(count);
  Problem problem;
  for (int64_t i = 0; i < count; ++i) {
    const Slot release(i * 3 * kDaySeconds / count / slot_seconds);
    const Slots duration(static_cast<int64_t>(900 + random() % 20'700) / slot_seconds);
    const Watts power(static_cast<int64_t>(1000 + random() % 10'000));
    problem.jobs.push_back(
        {release, release + Slots(kDaySeconds / slot_seconds), {duration, power}});
  }
  return problem;
}

// Each is run once, since some take long.
bool ReportGrowth() {
  std::printf("%-10s %7s %9s %8s %12s %22s %15s\n", "3 days", "slot s", "requests", "time s",
              "time/greedy", "time/time of a tenth", "guard refusals");
  for (const auto& [slot_seconds, fewest] : {std::pair(900, 3000), std::pair(1, 300)}) {
    std::map<PolicyKind, double> times;
    for (int64_t count = fewest; count <= int64_t{100} * fewest; count *= 10) {
      const Problem problem = RequestsOnSlotsOf(slot_seconds, count);
      for (const PolicyKind kind : {kGreedy, kReplan, kForecast}) {
        Simulation result;
        const SchedulerOptions options{{kind}, slot_seconds};
        const double time = Seconds([&] { result = Simulate(problem, options); });
        if (!CheckSchedule(problem, result.starts).ok()) return false;
        const double of_tenth = std::exchange(times[kind], time);
        std::printf("%-10s %7d %9ld %8.3f %12.1f %22.1f %15ld\n",
                    std::string(PolicyName(kind)).c_str(), slot_seconds, count, time,
                    time / times[kGreedy], of_tenth > 0 ? time / of_tenth : NAN,
                    result.guard_refusals);
      }
    }
  }
  return true;
}

void ReportFullZone() {
  const Problem problem = Requests(kFew, 1);
  Scheduler scheduler({}, {.capacity = StepSeries<Watts>(Watts(10'000'000))}, Slot(0));
  std::printf("g, with room for an eighth of 100,000 requests: %.0f answers/s\n",
              kFew / Seconds([&] { SubmitAll(scheduler, problem); }));
}

}  // namespace
}  // namespace gridlevel

int main(int argc, char** argv) {
  if (argc > 1 && std::string(argv[1]) == "growth") return gridlevel::ReportGrowth() ? 0 : 1;
  gridlevel::ReportMemory();
  gridlevel::ReportReplanning(gridlevel::PolicyKind::kReplan);
  gridlevel::ReportReplanning(gridlevel::PolicyKind::kForecast);
  gridlevel::ReportFullZone();
  return gridlevel::ReportThroughput() ? 0 : 1;
}
