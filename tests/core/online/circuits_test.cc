// Every policy under a tree of limits.

#include "core/model/checker.h"
#include "core/model/wiring.h"
#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

Grid Wired(std::vector<Circuit> circuits, const Fuse& meter_fuse = {}) {
  Grid grid;
  Wire(CircuitTree::Make(std::move(circuits)).value(), meter_fuse, {}, grid);
  return grid;
}

Job At(Outlet outlet, Job job) {
  job.outlet = outlet;
  return job;
}

TEST(Circuits, WhatEveryPolicyAcceptsFitsEveryCircuitAndPhase) {
  std::mt19937_64 random(1);
  size_t rejected = 0;
  for (int round = 0; round < 150; ++round) {
    const Problem problem = RandomProblem(random, {.max_jobs = 30,
                                                   .max_release = 20,
                                                   .max_slack = 14,
                                                   .stages = true,
                                                   .base_load = true,
                                                   .prices = round % 2 == 0,
                                                   .capacity = round % 3 == 0,
                                                   .circuits = true});
    for (const PolicyOptions& policy : OnlineVariants()) {
      Simulation result = Simulate(problem, {policy});
      Problem accepted = problem;
      for (auto last = result.rejected.rbegin(); last != result.rejected.rend(); ++last) {
        accepted.jobs.erase(accepted.jobs.begin() + static_cast<ptrdiff_t>(last->first));
        result.starts.erase(result.starts.begin() + static_cast<ptrdiff_t>(last->first));
      }
      Checked(accepted, result.starts);
      rejected += result.rejected.size();
    }
  }
  EXPECT_GT(rejected, 0);
}

TEST(Circuits, ThatNeverBindChangeNoStart) {
  std::mt19937_64 random(2);
  for (int round = 0; round < 50; ++round) {
    const Problem plain = RandomProblem(random, {.max_jobs = 20, .max_slack = 14, .stages = true});
    Problem wired = {plain.jobs, Wired({{"a", "", {Watts(1000), Watts(1000)}}}, {Watts(1000)})};
    for (Job& job : wired.jobs) job.outlet = {.meter = 1, .circuit = 1};
    for (const PolicyOptions& policy : OnlineVariants())
      EXPECT_EQ(Play(wired, policy).starts, Play(plain, policy).starts) << PolicyName(policy.kind);
  }
}

TEST(Circuits, ARejectionNamesTheLimitThatIsInTheWay) {
  const Grid grid = Wired(
      {{"feeder", "", {Watts(20)}}, {"a", "feeder", {.phase_capacity = Watts(5)}}, {"b", "feeder"}},
      {Watts(12)});
  for (const PolicyOptions& policy : OnlineVariants()) {
    Scheduler scheduler({policy}, grid, Slot(0));
    const auto limit = [&](Outlet outlet, int64_t power) {
      const Rejection rejection =
          std::get<Rejection>(scheduler.Submit(1, At(outlet, MakeJob(0, 4, 4, power)), Slot(0)));
      EXPECT_EQ(rejection.earliest_deadline, Slot(8));
      return rejection.limit;
    };
    Accepted(scheduler, 0, At({1, 2}, MakeJob(0, 4, 4, 9)));
    EXPECT_EQ(limit({2, 2, OnlyPhase(2)}, 3), (LimitName{"a", 2}));
    EXPECT_EQ(limit({2, 3}, 12), LimitName{"feeder"});
    EXPECT_EQ(limit({1, 2}, 4), LimitName{.of_meter = true});
    Accepted(scheduler, 1, At({2, 2, OnlyPhase(2)}, MakeJob(0, 4, 4, 2)));
  }
}

TEST(Circuits, CarsOnOnePhaseTakeTurnsAndThoseOnAnotherNeedNot) {
  const Job car = MakeJob(0, 8, 4, 7000);
  const Job on_first = At({0, 1, OnlyPhase(1)}, car);
  const Job on_second = At({0, 1, OnlyPhase(2)}, car);
  for (const PolicyOptions& policy : OnlineVariants())
    Play({{on_first, on_first, on_second, on_second},
          Wired({{"panel", "", {.phase_capacity = Watts(7000)}}})},
         policy);
}

TEST(Circuits, NearlyEveryJobThatCouldFitIsAcceptedAndEachHintHolds) {
  std::mt19937_64 random(3);
  int possible = 0;
  int missed = 0;
  for (int round = 0; round < 2000; ++round) {
    const Problem problem = RandomProblem(
        random, {.max_release = 2, .stages = true, .capacity = round % 3 == 0, .circuits = true});
    Scheduler scheduler({{AllPolicies()[round % AllPolicies().size()]}}, problem.grid, Slot(0));
    Problem accepted = {.grid = problem.grid};
    Schedule starts;
    for (const Job& job : problem.jobs) {
      accepted.jobs.push_back(job);
      const auto answer = scheduler.Submit(starts.size(), job, Slot(0));
      const auto* rejection = std::get_if<Rejection>(&answer);
      missed += rejection != nullptr && BruteForce(accepted) ? 1 : 0;
      if (rejection == nullptr) {
        ++possible;
        starts.push_back(std::get<Slot>(answer));
      } else if (rejection->earliest_deadline) {
        accepted.jobs.back().deadline = *rejection->earliest_deadline;
        starts.push_back(Accepted(scheduler, starts.size(), accepted.jobs.back()));
      } else {
        accepted.jobs.pop_back();
      }
      FollowMoves(scheduler, starts);
    }
    Checked(accepted, starts);
  }
  EXPECT_LE(missed, possible / 500);
}

TEST(Circuits, StartsLeaveACurtailmentOfTheirCircuit) {
  const auto tree = CircuitTree::Make({{"a"}, {"b"}}).value();
  Problem problem = {std::vector<Job>(6, At({0, 1}, MakeJob(0, 24, 2, 5)))};
  Grid before;
  Wire(tree, {}, {}, before);
  SeriesByCircuit series;
  series[1].capacity.Append(Slot(0), Watts(0));
  series[1].capacity.Append(Slot(12), Watts(5));
  Wire(tree, {}, series, problem.grid);
  for (const PolicyOptions& policy : OnlineVariants()) {
    Scheduler scheduler({policy}, before, Slot(0));
    Schedule starts = SendAtOnce(scheduler, problem.jobs);
    scheduler.SetGrid(problem.grid);
    RunUntil(scheduler, 24, starts);
    Checked(problem, starts);
  }
}

TEST(Prices, PayUnderGUnlessThePlacementIsThePapers) {
  for (int64_t cheapest = 3; cheapest <= 43; cheapest += 5) {
    Problem problem = {{MakeJob(3, 55, 12, 7400)}};
    const Schedule without_prices = Play(problem, {.placement = Placement::kPaper}).starts;
    problem.grid.price = StepSeries<double>(100);
    problem.grid.price.Append(Slot(cheapest), 10);
    problem.grid.price.Append(Slot(cheapest + 12), 100);
    EXPECT_EQ(Play(problem, {}).starts[0], Slot(cheapest));
    EXPECT_EQ(Play(problem, {.placement = Placement::kPaper}).starts, without_prices);
  }
}

}  // namespace

}  // namespace gridlevel::testing
