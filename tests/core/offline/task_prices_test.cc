// The bound with a price for each task, against brute force.

#include "core/offline/bounds/task_prices.h"

#include <gtest/gtest.h>

#include "core/offline/decomposition.h"
#include "core/offline/solver.h"
#include "tests/support/instances.h"

namespace gridlevel {
namespace {

TEST(TaskPrices, NeverPassTheOptimumAndOftenBeatTheSlotsPrices) {
  std::mt19937_64 random(7);
  int tried = 0;
  int tighter = 0;
  for (int round = 0; round < 1500; ++round) {
    const auto coin = [&] { return random() % 3 == 0; };
    Problem problem = testing::RandomProblem(random, {.max_jobs = 6,
                                                      .max_release = 3,
                                                      .max_slack = 4,
                                                      .max_power = 40,
                                                      .stages = coin(),
                                                      .base_load = coin(),
                                                      .prices = coin(),
                                                      .capacity = coin()});
    problem.grid.objective = Objective::kCost;
    problem.grid.cost.alpha = 2;
    const std::optional<Score> best = testing::BruteForce(problem);
    if (!best) continue;
    const SolveOptions options{.work_limit = 300'000};
    const absl::StatusOr<Solution> solved = Solve(problem, {});
    ASSERT_TRUE(solved.ok());
    ASSERT_NEAR(testing::Checked(problem, solved->starts).cost, best->cost,
                1e-9 * (1 + std::abs(best->cost)));
    // Each part of the best schedule is at its best.
    for (offline::Part& part : offline::Decompose(problem, solved->starts, 1 << 20).parts) {
      if (!SuitsTaskPrices(part.instance)) continue;
      const offline::WorkingSchedule optimal(part.instance, part.starts);
      offline::Budget budget(options);
      RaiseCostBound(optimal, part.prices, budget);
      // Aimed at a poor schedule's cost, the ascent does not stop at the optimum by itself.
      offline::Starts early;
      for (const offline::Task& task : part.instance.tasks) early.push_back(task.release);
      offline::Budget more(options);
      const double bound =
          RaiseTaskPriceBound({part.instance, early}, part.prices, part.task_prices, more);
      ASSERT_LE(bound, optimal.Cost() + optimal.Tolerance()) << testing::Describe(problem);
      ++tried;
      tighter += int{bound > part.prices.bound + 0.005 * std::abs(optimal.Cost())};
    }
  }
  EXPECT_GT(tried, 500);
  EXPECT_GT(tighter, tried / 10);
}

}  // namespace

}  // namespace gridlevel
