#include "core/model/checker.h"

#include <gmock/gmock.h>

#include "core/model/wiring.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

std::string Complaint(const Problem& problem, const Schedule& starts) {
  return std::string(CheckSchedule(problem, starts).status().message());
}

TEST(Checker, ScoresAFeasibleSchedule) {
  const Problem problem{{MakeJob(0, 4, 4, 1), MakeJob(4, 5, 1, 3), MakeJob(0, 8, 4, 1)}};
  const Score score = Checked(problem, Schedule{Slot(0), Slot(4), Slot(4)});
  EXPECT_EQ(score.cost, 23);
  EXPECT_EQ(score.peak, Watts(4));
}

TEST(Checker, NamesWhatIsBroken) {
  Problem problem{{MakeJob(2, 6, 2, 3)}};
  EXPECT_THAT(Complaint(problem, {}), HasSubstr("0 starts for 1 jobs"));
  EXPECT_THAT(Complaint(problem, {Slot(1)}), HasSubstr("outside its window"));
  EXPECT_THAT(Complaint(problem, {Slot(5)}), HasSubstr("outside its window"));
  problem.grid.capacity = StepSeries<Watts>(Watts(3));
  problem.grid.base_load.Append(Slot(5), Watts(9));
  EXPECT_EQ(Complaint(problem, {Slot(3)}), "");
  EXPECT_THAT(Complaint(problem, {Slot(4)}), HasSubstr("slot 5 is 12 W"));
}

TEST(Checker, NamesTheCircuitThePhaseOrTheMeter) {
  Problem problem{{MakeJob(0, 9, 2, 9), MakeJob(0, 9, 2, 1)}};
  SeriesByCircuit series;
  series[1].capacity.Append(Slot(6), Watts(10));
  Wire(CircuitTree::Make(
           {{"top"}, {"low", "top", {.phase_capacity = Watts(4)}}, {"side", "top", {}, Watts(2)}})
           .value(),
       {Watts(9)}, series, problem.grid);
  problem.jobs[0].outlet = {1, 2};
  problem.jobs[1].outlet = {2, 2, OnlyPhase(3)};
  EXPECT_EQ(Complaint(problem, {Slot(0), Slot(0)}), "");
  EXPECT_THAT(Complaint(problem, {Slot(5), Slot(0)}),
              HasSubstr(R"(slot 6 is 11 W, above the capacity of circuit "top")"));
  problem.jobs[0].outlet.phases = OnlyPhase(1) | OnlyPhase(2);
  EXPECT_THAT(Complaint(problem, {Slot(0), Slot(3)}), HasSubstr(R"(circuit "low" on L1)"));
  problem.jobs[0].outlet = {2, 0};
  EXPECT_EQ(Complaint(problem, {Slot(0), Slot(2)}), "");
  EXPECT_THAT(Complaint(problem, {Slot(0), Slot(1)}), HasSubstr("meter"));
}

TEST(Checker, CostDoesNotOverflowAt100Gigawatts) {
  const Problem problem{{MakeJob(0, 1'000'000, 1'000'000, kMaxPower.value)}};
  EXPECT_DOUBLE_EQ(Checked(problem, Schedule{Slot(0)}).cost, 1e28);
}

TEST(Checker, AgreesWithEvaluate) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 2000; ++round) {
    Problem problem = RandomProblem(random, {.stages = true, .base_load = true, .prices = true});
    problem.grid.cost.alpha = 1.5 + 0.5 * (round % 4);
    Schedule starts;
    for (const Job& job : problem.jobs) {
      starts.emplace_back(Between(random, job.release.value, job.latest_start().value));
    }
    const Score expected = Checked(problem, starts);
    ASSERT_NEAR(Evaluate(problem, starts).cost, expected.cost, 1e-8) << Describe(problem);
    ASSERT_EQ(Evaluate(problem, starts).peak, expected.peak) << Describe(problem);
  }
}

}  // namespace
}  // namespace gridlevel::testing
