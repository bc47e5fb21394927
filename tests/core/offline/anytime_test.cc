// What Solve promises on problems too large for brute force, and under a budget.

#include <gtest/gtest.h>

#include <atomic>
#include <random>

#include "core/offline/lower_bound.h"
#include "core/offline/solver.h"
#include "tests/support/instances.h"

namespace gridlevel {
namespace {

using testing::Between;
using testing::Checked;
using testing::MakeJob;

Problem Busy(int jobs, int64_t slots, Objective objective = Objective::kCost) {
  std::mt19937_64 random(jobs);
  Problem problem{.grid = {.objective = objective}};
  for (int i = 0; i < jobs; ++i) {
    const int64_t release = Between(random, 0, slots - 60);
    const int64_t duration = Between(random, 1, 20);
    const int64_t deadline = release + duration + Between(random, 0, 40);
    problem.jobs.push_back(MakeJob(release, deadline, duration, Between(random, 1000, 11'000)));
  }
  return problem;
}

Schedule OnRelease(const Problem& problem) {
  Schedule starts;
  for (const Job& job : problem.jobs) starts.push_back(job.release);
  return starts;
}

Solution Solved(const Problem& problem, const SolveOptions& options) {
  const absl::StatusOr<Solution> solution = Solve(problem, options);
  EXPECT_TRUE(solution.ok()) << solution.status();
  if (!solution.ok()) return {};
  const Score score = Checked(problem, solution->starts);
  EXPECT_NEAR(solution->score.cost, score.cost, 1e-9 * std::abs(score.cost));
  EXPECT_EQ(solution->score.peak, score.peak);
  EXPECT_LE(solution->lower_bound, ObjectiveValue(problem.grid.objective, solution->score));
  return *solution;
}

TEST(SolveTest, NoJobs) { EXPECT_TRUE(Solved({}, {}).optimal); }

TEST(SolveTest, NamesWhatIsWrongWithTheOptions) {
  const Problem problem{{MakeJob(0, 4, 2, 1)}};
  for (const SolveOptions& options :
       {SolveOptions{.time_limit = absl::Seconds(1)}, SolveOptions{.current = Schedule{}},
        SolveOptions{.current = Schedule{Slot(3)}}}) {
    EXPECT_EQ(Solve(problem, options).status().code(), absl::StatusCode::kInvalidArgument);
  }
  EXPECT_EQ(*ParseSolver("e-v"), SolverKind::kEV);
  EXPECT_FALSE(ParseSolver("simplex").ok());
}

TEST(SolveTest, NoReboundAfterACurtailment) {
  Problem problem{std::vector(100, MakeJob(0, 30, 1, 1))};
  problem.grid.capacity = StepSeries<Watts>(Watts(0));
  problem.grid.capacity.Append(Slot(20), Watts(100));
  for (const Objective objective : {Objective::kCost, Objective::kPeak}) {
    problem.grid.objective = objective;
    const Solution solution = Solved(problem, {});
    EXPECT_EQ(solution.score.peak, Watts(10));
    EXPECT_TRUE(solution.optimal);
  }
}

TEST(SolveTest, KeepsATimeLimitAndReportsItsGap) {
  const Problem problem = Busy(2000, 576);
  int64_t microseconds = 0;
  const Solution solution =
      Solved(problem, {.time_limit = absl::Milliseconds(50),
                       .elapsed = [&] { return absl::Microseconds(microseconds += 50); },
                       .current = OnRelease(problem)});
  EXPECT_LE(microseconds, 55'000);
  EXPECT_LT(solution.score.cost, Checked(problem, OnRelease(problem)).cost);
  EXPECT_FALSE(solution.optimal);
  EXPECT_GT(solution.lower_bound, 0.98 * solution.score.cost);
}

TEST(SolveTest, ReturnsAtOnceWhenThereIsNoTimeToStart) {
  const Problem problem = Busy(20'000, 200);
  int64_t milliseconds = 0;
  const Solution solution = Solved(problem, {.time_limit = absl::Milliseconds(50), .elapsed = [&] {
                                               return absl::Milliseconds(milliseconds += 10);
                                             }});
  EXPECT_LE(milliseconds, 50);
  EXPECT_EQ(solution.starts, OnRelease(problem));
  EXPECT_GT(solution.lower_bound, 0.5 * solution.score.cost);
  EXPECT_LT(solution.lower_bound, Solved(problem, {.work_limit = 5'000'000}).score.cost);
}

TEST(SolveTest, StopsWhenCancelled) {
  std::atomic<int> polls = 0;
  const Solution solution =
      Solved(Busy(2000, 576), {.threads = 2, .cancelled = [&] { return ++polls > 100; }});
  EXPECT_FALSE(solution.optimal);
  EXPECT_LT(polls, 150);
}

TEST(SolveTest, WithNoWorkReturnsTheCurrentPlan) {
  const Problem problem = Busy(300, 200);
  EXPECT_EQ(Solved(problem, {.work_limit = 0, .current = OnRelease(problem)}).starts,
            OnRelease(problem));
}

TEST(SolveTest, ASeedAndAWorkLimitFixTheResultOnSeveralThreads) {
  for (const Objective objective : {Objective::kCost, Objective::kPeak}) {
    const Problem problem = Busy(400, 900, objective);
    SolveOptions options{.seed = 7, .threads = 3, .work_limit = 20'000'000};
    const Solution first = Solved(problem, options);
    const Solution second = Solved(problem, options);
    EXPECT_EQ(first.starts, second.starts);
    EXPECT_EQ(first.lower_bound, second.lower_bound);
    options.seed = 8;
    EXPECT_NE(Solved(problem, options).starts, first.starts);
  }
}

TEST(SolveTest, WindowLengthAndPositionCostNothing) {
  Problem problem;
  for (const int64_t origin : {int64_t{-900'000'000'000}, int64_t{1'800'000'000}}) {
    for (int i = 0; i < 5; ++i) {
      problem.jobs.push_back(MakeJob(origin + i, origin + 10'000'000 - i, 4, i + 1));
    }
  }
  const Solution solution = Solved(problem, {.solver = SolverKind::kEPlus, .work_limit = 100'000});
  EXPECT_EQ(solution.score.cost, 2 * 4 * (1 + 4 + 9 + 16 + 25));
  EXPECT_TRUE(solution.optimal);
}

TEST(SolveTest, JobsThatLastMillionsOfSlots) {
  Problem problem{std::vector(3, MakeJob(0, 9'000'000, 3'000'000, 2))};
  problem.grid.capacity = StepSeries<Watts>(Watts(2));
  const Solution solution = Solved(problem, {.work_limit = 100'000});
  EXPECT_EQ(solution.score.cost, 36e6);
  EXPECT_TRUE(solution.optimal);
}

TEST(SolveTest, ProvesALongChain) {
  std::mt19937_64 random(1);
  Problem problem;
  for (int i = 0; i < 300; ++i) {
    const int64_t duration = Between(random, 1, 4);
    problem.jobs.push_back(MakeJob(2 * i, 2 * i + 12, duration, Between(random, 1, 9)));
  }
  const Solution solution = Solved(problem, {.work_limit = 2'000'000'000});
  EXPECT_TRUE(solution.optimal);
  EXPECT_EQ(solution.method, "e-plus");
  EXPECT_EQ(Solved(problem, {.solver = SolverKind::kEV}).score.cost, solution.score.cost);
}

TEST(SolveTest, AnExactAlgorithmOutOfMemoryStillGivesAPlan) {
  const Solution solution =
      Solved(Busy(200, 100), {.solver = SolverKind::kEPlus, .memory_limit_bytes = 4 << 20});
  EXPECT_FALSE(solution.optimal);
}

TEST(SolveTest, MovesOnlyTheJobsThatMustMove) {
  // Fifty jobs are spread out, and one more collides with the first of them.
  Problem problem{std::vector(51, MakeJob(0, 1'000'000, 2, 5))};
  Schedule current;
  for (int i = 0; i < 51; ++i) current.emplace_back(999'000 - 7000 * (i % 50));
  const Solution solution = Solved(problem, {.current = current});
  EXPECT_EQ(solution.score.peak, Watts(5));
  int moves = 0;
  for (int i = 0; i < 51; ++i) moves += solution.starts[i] == current[i] ? 0 : 1;
  EXPECT_EQ(moves, 1);
  EXPECT_EQ(Solved(problem, {.seed = 2, .current = solution.starts}).starts, solution.starts);
}

TEST(SolveTest, RepairsAPlanAfterTheCapacityDrops) {
  Problem problem = Busy(500, 200, Objective::kPeak);
  const Watts peak = Solved(problem, {.work_limit = 20'000'000}).score.peak;
  problem.grid.objective = Objective::kCost;
  problem.grid.capacity = StepSeries<Watts>(peak + Watts(4000));
  const SolveOptions options{.work_limit = 50'000'000, .current = OnRelease(problem)};
  EXPECT_LE(Solved(problem, options).score.peak, peak + Watts(4000));

  problem.grid.capacity = StepSeries<Watts>(Watts(peak.value * 9 / 10));
  EXPECT_EQ(Solve(problem, options).status().code(), absl::StatusCode::kFailedPrecondition);
}

TEST(LowerBoundTest, IsCloseOnABusyZoneEvenFromAPoorSchedule) {
  for (const Objective objective : {Objective::kCost, Objective::kPeak}) {
    const Problem problem = Busy(1500, 200, objective);
    const double value =
        ObjectiveValue(objective, Solved(problem, {.work_limit = 20'000'000}).score);
    const double bound = LowerBound(problem, OnRelease(problem));
    EXPECT_LE(bound, value);
    EXPECT_GT(bound, (objective == Objective::kCost ? 0.995 : 0.97) * value);
  }
}

}  // namespace
}  // namespace gridlevel
