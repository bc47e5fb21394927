// The exact solvers and the bounds, judged by brute force.

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <optional>
#include <random>

#include "core/offline/decomposition.h"
#include "core/offline/exact/dynamic_program.h"
#include "core/offline/exact/windows.h"
#include "core/offline/lower_bound.h"
#include "core/offline/solver.h"
#include "tests/support/instances.h"

namespace gridlevel {
namespace {

using testing::Between;
using testing::BruteForce;
using testing::Checked;
using testing::Describe;
using testing::MakeJob;

constexpr std::array kExactKinds = {SolverKind::kE, SolverKind::kEPlus, SolverKind::kEV};
constexpr std::array kAllKinds = {SolverKind::kAuto, SolverKind::kE, SolverKind::kEPlus,
                                  SolverKind::kEV};

double Slack(double value) { return 1e-9 * (1 + std::abs(value)); }

constexpr int kFirstSeedWithCircuits = 5000;

Problem MixedProblem(int seed) {
  std::mt19937_64 random(seed);
  const auto one_in = [&](int count) { return random() % count == 0; };
  testing::InstanceShape shape{
      .stages = one_in(3), .base_load = one_in(2), .prices = one_in(3), .capacity = one_in(3)};
  if (one_in(4)) shape.max_power = 1;
  shape.circuits = seed >= kFirstSeedWithCircuits;
  if (one_in(3) || shape.circuits) shape.max_release = 2;
  if (one_in(8)) {
    // Windows long enough to be shortened.
    shape.max_jobs = 2;
    shape.max_slack = 40;
  }
  Problem problem = RandomProblem(random, shape);
  if (one_in(4)) problem.jobs.back() = problem.jobs.front();
  problem.grid.objective = seed % 2 == 0 ? Objective::kCost : Objective::kPeak;
  problem.grid.cost.alpha = std::array{1.5, 2.0, 3.0, 2.0, 2.5}[seed % 5];
  if (shape.prices && one_in(3)) problem.grid.cost.flatness_weight = one_in(2) ? 0 : 0.3;
  return problem;
}

Schedule RandomStarts(const Problem& problem, int seed) {
  std::mt19937_64 random(seed);
  Schedule starts;
  for (const Job& job : problem.jobs) {
    starts.emplace_back(Between(random, job.release.value, job.latest_start().value));
  }
  return starts;
}

// The dynamic program alone, with no incumbent that could hide a mistake in it.
std::optional<Schedule> RunProgram(const Problem& problem, Schedule starts, SolverKind kind,
                                   bool with_prices) {
  const SolveOptions options;
  offline::Budget budget(options);
  const offline::Decomposition split = offline::Decompose(problem, starts, 1 << 30);
  if (!split.fixed_fits) return std::nullopt;
  for (const offline::Part& part : split.parts) {
    offline::ExactOptions exact{.kind = kind, .objective = problem.grid.objective};
    offline::ExactResult result = SolveExactly(part.instance, exact, budget);
    if (result.outcome != offline::ExactResult::kOptimal) return std::nullopt;
    if (with_prices && exact.objective == Objective::kCost) {
      // The tightest ceiling that must still let an optimum through.
      const offline::WorkingSchedule best(part.instance, result.starts);
      offline::Prices prices;
      offline::Budget ascent(budget, 1, 20'000);
      RaiseCostBound(best, prices, ascent);
      exact.prices = prices.best;
      exact.ceiling = best.Cost() + Slack(best.Cost());
      result = SolveExactly(part.instance, exact, budget);
      if (result.outcome != offline::ExactResult::kOptimal) return std::nullopt;
    }
    const Schedule restored = part.timeline.Restore(part.instance, result.starts);
    for (size_t i = 0; i < restored.size(); ++i) starts[part.jobs[i]] = restored[i];
  }
  return starts;
}

class BruteForceTest : public ::testing::TestWithParam<int> {};

TEST_P(BruteForceTest, SolversAgreeAndBoundsHold) {
  int impossible = 0;
  int bound_by_circuits = 0;
  for (int seed = 1000 * GetParam(); seed < 1000 * (GetParam() + 1); ++seed) {
    const Problem problem = MixedProblem(seed);
    SCOPED_TRACE(Describe(problem));
    const Objective objective = problem.grid.objective;
    const std::optional<Score> best = BruteForce(problem);
    const Schedule random_starts = RandomStarts(problem, seed);
    impossible += best ? 0 : 1;
    if (best && problem.grid.wiring != nullptr) {
      Problem unwired = problem;
      unwired.grid.wiring = nullptr;
      bound_by_circuits += IsBetter(objective, *BruteForce(unwired), *best) ? 1 : 0;
    }

    for (const SolverKind kind : kExactKinds) {
      const std::optional<Schedule> starts = RunProgram(problem, random_starts, kind, seed % 3 > 0);
      ASSERT_EQ(starts.has_value(), best.has_value());
      if (!best) continue;
      const double optimum = ObjectiveValue(objective, *best);
      ASSERT_NEAR(ObjectiveValue(objective, Checked(problem, *starts)), optimum, Slack(optimum));
    }
    for (const SolverKind kind : kAllKinds) {
      SolveOptions options{.solver = kind};
      if (seed % 7 < 3) options.current = random_starts;
      const absl::StatusOr<Solution> solution = Solve(problem, options);
      if (!best) {
        ASSERT_EQ(solution.status().code(), absl::StatusCode::kFailedPrecondition);
        continue;
      }
      ASSERT_TRUE(solution.ok()) << solution.status();
      const Score score = Checked(problem, solution->starts);
      ASSERT_NEAR(score.cost, best->cost, Slack(best->cost));
      ASSERT_NEAR(solution->score.cost, score.cost, Slack(score.cost));
      ASSERT_EQ(solution->score.peak, score.peak);
      ASSERT_TRUE(objective == Objective::kCost || score.peak == best->peak);
      ASSERT_TRUE(solution->optimal);
      ASSERT_EQ(solution->lower_bound, ObjectiveValue(objective, solution->score));
    }
    if (!best) continue;

    const double optimum = ObjectiveValue(objective, *best);
    const double rounding = 1e-12 * (1 + std::abs(optimum));
    for (const int64_t work : {0, 2'000, 100'000}) {
      ASSERT_LE(LowerBound(problem, random_starts, work), optimum + rounding) << work;
      // Without memory for arrays, the sparse search and its bound take over.
      const int64_t memory = work == 100'000 ? 0 : 1 << 20;
      const auto cut_short = Solve(problem, {.memory_limit_bytes = memory, .work_limit = work});
      if (!cut_short.ok()) {
        ASSERT_EQ(cut_short.status().code(), absl::StatusCode::kResourceExhausted);
        ASSERT_TRUE(problem.grid.has_capacity() || problem.grid.wiring != nullptr);
        continue;
      }
      Checked(problem, cut_short->starts);
      ASSERT_LE(cut_short->lower_bound, optimum + rounding) << work;
    }
  }
  EXPECT_GT(impossible, 20);
  const bool has_circuits = 1000 * GetParam() >= kFirstSeedWithCircuits;
  EXPECT_LT(impossible, has_circuits ? 700 : 300);
  EXPECT_EQ(bound_by_circuits > 20, has_circuits) << bound_by_circuits;
}

INSTANTIATE_TEST_SUITE_P(Seeds, BruteForceTest, ::testing::Range(0, 5));
INSTANTIATE_TEST_SUITE_P(WithCircuits, BruteForceTest, ::testing::Range(5, 9));

void ExpectOptimum(std::vector<Job> jobs, Objective objective, double cost, int64_t peak) {
  const Problem problem{std::move(jobs), {.objective = objective}};
  for (const SolverKind kind : kAllKinds) {
    const absl::StatusOr<Solution> solution = Solve(problem, {.solver = kind});
    ASSERT_TRUE(solution.ok());
    const Score score = Checked(problem, solution->starts);
    EXPECT_EQ(score.cost, cost);
    EXPECT_EQ(score.peak, Watts(peak));
    EXPECT_TRUE(solution->optimal);
  }
}

TEST(WorkedValuesTest, LeastCostAndLeastPeakDiffer) {
  const std::vector jobs = {MakeJob(0, 4, 4, 1), MakeJob(4, 5, 1, 3), MakeJob(0, 8, 4, 1)};
  ExpectOptimum(jobs, Objective::kCost, 23, 4);
  ExpectOptimum(jobs, Objective::kPeak, 25, 3);
}

TEST(WorkedValuesTest, NestedJobs) {
  ExpectOptimum({MakeJob(0, 3, 3, 1), MakeJob(1, 2, 1, 1)}, Objective::kCost, 6, 2);
}

TEST(WorkedValuesTest, FourJobsThatAllCoverTheMiddle) {
  for (const Objective objective : {Objective::kCost, Objective::kPeak}) {
    ExpectOptimum(std::vector(4, MakeJob(0, 5, 3, 1)), objective, 32, 4);
  }
}

TEST(WorkedValuesTest, Partition) {
  std::vector<Job> jobs;
  for (const int size : {3, 1, 1, 2, 2, 1}) jobs.push_back(MakeJob(0, 2, 1, 2 * size));
  ExpectOptimum(jobs, Objective::kCost, 200, 10);
}

TEST(WindowsTest, EachAlgorithmCutsInItsOwnWay) {
  const Problem problem{{MakeJob(0, 3, 1, 1), MakeJob(1, 6, 1, 1), MakeJob(4, 7, 1, 1)}};
  const offline::Decomposition split =
      offline::Decompose(problem, RandomStarts(problem, 1), 1 << 20);
  ASSERT_EQ(split.parts.size(), 1);
  const offline::Instance& instance = split.parts[0].instance;
  EXPECT_EQ(CutWindows(instance, SolverKind::kE), (std::vector{4, 7}));
  EXPECT_EQ(CutWindows(instance, SolverKind::kEPlus), (std::vector{1, 3, 4, 6, 7}));
  EXPECT_EQ(CutWindows(instance, SolverKind::kEV), (std::vector{2, 4, 6, 7}));
}

}  // namespace
}  // namespace gridlevel
