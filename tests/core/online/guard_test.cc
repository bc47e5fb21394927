// The guard of replan and forecast, against the definitions in docs/guard.md.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

constexpr int64_t kMondayAfter = 7 * kDay;

// The proof's quantities for some jobs and their starts, slot by slot.
class Ledger {
 public:
  Ledger(std::span<const Job> jobs, std::span<const Slot> starts, double alpha)
      : alpha_(alpha), load_(Horizon(jobs).end.value), yardstick_(load_.size()) {
    for (size_t i = 0; i < jobs.size(); ++i) {
      const int64_t width = jobs[i].duration().value;
      const auto power = static_cast<double>(jobs[i].profile.peak().value);
      const int64_t blocks = jobs[i].window().value / width;
      const int64_t first = jobs[i].release.value + jobs[i].window().value % width / 2;
      for (int64_t t = 0; t < width; ++t) load_[starts[i].value + t] += power;
      for (int64_t t = 0; t < blocks * width; ++t) yardstick_[first + t] += mu() * power / blocks;
      alone_ += width * std::pow(power, alpha);
    }
  }

  double Excess() const {
    return std::inner_product(
        load_.begin(), load_.end(), yardstick_.begin(), 0.0, std::plus(),
        [&](double load, double spread) { return std::pow(std::max(0.0, load - spread), alpha_); });
  }
  double Credit() const {
    return CostOf(yardstick_) + std::pow(alpha_, std::max(0.0, alpha_ - 2)) * alone_;
  }
  double YardstickOverLoad() const {
    return std::pow(CostOf(yardstick_) / CostOf(load_), 1 / alpha_) / mu();
  }

 private:
  double mu() const { return std::pow(alpha_ / (alpha_ - 1), std::max(0.0, alpha_ - 2)); }
  double CostOf(const std::vector<double>& load) const {
    return std::accumulate(load.begin(), load.end(), 0.0,
                           [&](double sum, double watts) { return sum + std::pow(watts, alpha_); });
  }

  double alpha_;
  std::vector<double> load_;
  std::vector<double> yardstick_;
  double alone_ = 0;
};

// A Monday whose load leaves only the first three hours free.
std::vector<Job> CrowdedMonday() {
  return std::vector<Job>(100, MakeJob(12, kDay, kDay - 12, 10'000));
}

std::string MemoryOfCrowdedMonday() {
  Scheduler scheduler({{PolicyKind::kForecast}}, {}, Slot(12));
  SendAtOnce(scheduler, CrowdedMonday());
  scheduler.CloseSlotsBefore(Slot(kMondayAfter));
  return scheduler.SaveMemory();
}

// Plays the jobs with restarts at random, and checks the invariant after each arrival and each
// slot. Returns how often the guard has acted.
int64_t PlayChecked(const Problem& problem, PolicyKind kind, const std::string& memory,
                    std::mt19937_64& random) {
  const std::span<const Job> jobs = problem.jobs;
  auto scheduler =
      std::make_unique<Scheduler>(SchedulerOptions{{kind}}, problem.grid, jobs[0].release);
  scheduler->RestoreMemory(memory);
  Schedule starts;
  int64_t refusals = 0;
  const auto check = [&] {
    const Ledger ledger(jobs.first(starts.size()), starts, problem.grid.cost.alpha);
    EXPECT_LE(ledger.Excess(), ledger.Credit() * (1 + 1e-9))
        << "in slot " << scheduler->first_open().value;
  };
  for (Slot now = jobs[0].release; now < Horizon(jobs).end && !::testing::Test::HasFailure();
       now += Slots(1)) {
    while (starts.size() < jobs.size() && jobs[starts.size()].release == now) {
      starts.push_back(Accepted(*scheduler, starts.size(), jobs[starts.size()]));
      check();
    }
    RunUntil(*scheduler, now.value + 1, starts);
    check();
    if (random() % 4 != 0) continue;
    refusals += scheduler->guard_refusals();
    scheduler = std::make_unique<Scheduler>(SchedulerOptions{{kind}}, problem.grid, now + Slots(1));
    scheduler->RestoreMemory(memory);  // As after a crash, it is not the latest.
    for (JobId id = 0; id < starts.size(); ++id) {
      if (jobs[id].deadline > now) scheduler->Restore(id, jobs[id], starts[id], false);
    }
  }
  Checked(problem, starts);
  return refusals + scheduler->guard_refusals();
}

TEST(Guard, KeepsItsInvariantAtEveryStepAndOverRestarts) {
  const std::string misleading = MemoryOfCrowdedMonday();
  std::mt19937_64 random(1);
  for (const double alpha : {1.5, 2.0, 3.0}) {
    int64_t refusals = 0;
    for (int round = 0; round < 4; ++round) {
      Problem problem;
      problem.grid.cost.alpha = alpha;
      for (int i = 0; i < 60; ++i) {
        const int64_t release = kMondayAfter + Between(random, 0, 3 * round);
        problem.jobs.push_back(MakeJob(release, release + Between(random, 40, kDay),
                                       Between(random, 1, 5), Between(random, 1000, 9000)));
      }
      std::ranges::stable_sort(problem.jobs, {}, &Job::release);
      refusals += PlayChecked(problem, PolicyKind::kForecast, misleading, random);
      PlayChecked(problem, PolicyKind::kReplan, "", random);
    }
    EXPECT_GT(refusals, 0) << "at alpha " << alpha;
  }
}

// The proof's last step, which holds for every schedule and so for the best.
TEST(Guard, TheYardstickIsWithinItsFactorOfAnySchedule) {
  // Each job's window reaches back over all the others.
  std::vector<Job> nested;
  Schedule flat;
  for (int64_t slot = 0; slot < 2000; ++slot) {
    nested.push_back(MakeJob(0, slot + 1, 1, 1));
    flat.emplace_back(slot);
  }
  Checked({.jobs = nested}, flat);
  std::mt19937_64 random(2);
  // With the norm of the maximal operator.
  for (const auto& [alpha, norm] :
       {std::pair(1.5, 1.6777), std::pair(2.0, 1 + std::sqrt(2)), std::pair(3.0, 4.0)}) {
    EXPECT_LE(Ledger(nested, flat, alpha).YardstickOverLoad(), 9 * norm / 8);
    for (int round = 0; round < 100; ++round) {
      Problem problem = RandomProblem(random, {});
      if (problem.jobs.empty()) continue;
      problem.grid.cost.alpha = alpha;
      const Played played = Play(problem, {PolicyKind::kReplan});
      EXPECT_LE(Ledger(problem.jobs, played.starts, alpha).YardstickOverLoad(), 9 * norm / 8)
          << Describe(problem);
    }
  }
}

TEST(Guard, SpreadsWhatAWrongForecastWouldCrowdTogether) {
  Problem problem{.jobs = CrowdedMonday()};
  problem.jobs.resize(200, MakeJob(kMondayAfter, kMondayAfter + kDay, 8, 10'000));
  const auto peak_of_second_monday = [&] {
    const Played played = Play(problem, {PolicyKind::kForecast});
    const StepSeries<Watts> load = ScheduledLoad(problem.jobs, played.starts);
    return std::pair(Evaluate({}, load, {Slot(kMondayAfter), Slot(kMondayAfter + kDay)}).peak,
                     played.guard_refusals);
  };
  const auto [guarded, refusals] = peak_of_second_monday();
  // Under a capacity the guard stands aside, even if that is never reached.
  problem.grid.capacity = StepSeries<Watts>(Watts(1'000'000'000));
  const auto [unguarded, none] = peak_of_second_monday();
  EXPECT_GT(refusals, 0);
  EXPECT_EQ(none, 0);
  EXPECT_LT(guarded.value, 0.7 * unguarded.value);
}

}  // namespace

}  // namespace gridlevel::testing
