// The recounts behind the solver's invariants tell a right prediction from a wrong one.

#include "core/offline/recount.h"

#include <gtest/gtest.h>

#include "core/offline/decomposition.h"
#include "core/offline/search/descent.h"
#include "tests/support/instances.h"

namespace gridlevel::offline {
namespace {

// Two jobs of 3 W for two slots cost 72 on top of each other, and 36 side by side.
class RecountTest : public ::testing::Test {
 protected:
  const Problem problem_{.jobs = {testing::MakeJob(0, 4, 2, 3), testing::MakeJob(0, 4, 2, 3)}};
  const SolveOptions options_;
  const Decomposition split_ = Decompose(problem_, Schedule(2), options_.memory_limit_bytes);
  const WorkingSchedule stacked_{split_.parts.at(0).instance, {0, 0}};
  WorkingSchedule apart_{split_.parts.at(0).instance, {0, 2}};
};
using RecountDeathTest = RecountTest;

TEST_F(RecountTest, NoticesAWrongGainOrCost) {
  EXPECT_TRUE(MovesChangedCostBy(apart_, {{.task = 1, .from = 0}}, -36));
  EXPECT_FALSE(MovesChangedCostBy(apart_, {{.task = 1, .from = 0}}, -36.001));
  EXPECT_TRUE(CostsDifferBy(stacked_, apart_, -36));
  EXPECT_FALSE(CostsDifferBy(stacked_, apart_, -36.001));
  EXPECT_TRUE(HasCost(stacked_, 72));
  EXPECT_FALSE(HasCost(stacked_, 72.001));
}

TEST_F(RecountDeathTest, TheTestsRunASolverThatChecksItsInvariants) {
  EXPECT_TRUE(LoadIsSumOfTasks(apart_));
  apart_.Lift(0);
  Budget budget(options_);
  EXPECT_DEATH(Descend(apart_, budget), "broken invariant");
}

}  // namespace
}  // namespace gridlevel::offline
