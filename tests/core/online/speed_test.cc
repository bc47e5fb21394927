#include <gtest/gtest.h>

#include <cmath>

#include "core/speed/avr.h"
#include "core/speed/bkp.h"
#include "core/speed/oa.h"
#include "core/speed/yds.h"
#include "tests/core/online/definitions.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using std::numbers::e;

constexpr int64_t kLastDeadline = 32;

std::vector<Work> RandomWork(std::mt19937_64& random) {
  return WorkOf(
      RandomProblem(random, {.max_jobs = 9, .max_release = 15, .max_slack = 9, .max_power = 900})
          .jobs);
}

void AddReleased(ReferenceSpeed& speed, std::span<const Work> all, int64_t step) {
  for (const Work& work : all) {
    if (work.release == step) speed.Add(work);
  }
}

TEST(ReferenceSpeeds, EqualTheirDefinitionsEvenWhenStepsAreLeftOut) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 1500; ++round) {
    const std::vector<Work> all = RandomWork(random);
    const std::vector<double> exact_oa = ExactOa(all, kLastDeadline);
    const std::vector<double> exact_yds = ExactYds(all, kLastDeadline);
    AvrSpeed avr;
    BkpSpeed bkp;
    OaSpeed oa;
    YdsSpeed yds(all);
    for (int64_t t = 0; t < kLastDeadline; ++t) {
      AddReleased(avr, all, t);
      AddReleased(bkp, all, t);
      AddReleased(oa, all, t);
      if (random() % 2 == 0) continue;
      ASSERT_EQ(avr.SpeedAt(t), ExactAverage(all, t)) << round;
      ASSERT_EQ(bkp.SpeedAt(t), std::ceil((1 + e) * ExactBkp(all, t))) << round;
      ASSERT_EQ(oa.SpeedAt(t), std::ceil(exact_oa[t] - 1e-7)) << round;
      ASSERT_EQ(yds.SpeedAt(t), std::ceil(exact_yds[t] - 1e-7)) << round;
    }
  }
}

TEST(Avr, SumsDensitiesThatFloatingPointGetsWrong) {
  for (int64_t window = 1; window <= 200; ++window) {
    AvrSpeed avr;
    for (int64_t i = 0; i < window; ++i) avr.Add({0, window, 1});
    EXPECT_EQ(avr.SpeedAt(0), 1) << window;
    avr.Add({0, kMaxWindow.value, 1});
    EXPECT_EQ(avr.SpeedAt(0), 2) << window;
  }
}

TEST(Bkp, Lemma4BoundsTheSpeedWithinASlot) {
  std::mt19937_64 random(2);
  for (int round = 0; round < 1000; ++round) {
    const std::vector<Work> all = RandomWork(random);
    for (int64_t t = 0; t < 20; ++t) {
      const double bound = (1 + e) * ExactBkp(all, t);
      for (const double part : {0.1, 1 / e, 1 - 1 / e, 0.999}) {
        ASSERT_LE(ExactBkp(all, t + part), bound) << round;
      }
    }
  }
}

TEST(Bkp, OneUnitJobSpeedsUpByEWithinItsSlot) {
  const std::vector<Work> one = {{0, 1, 1}};
  EXPECT_NEAR(ExactBkp(one, 1 - 1 / e), e * ExactBkp(one, 0), 1e-9);
}

TEST(Bkp, MergedHistoryErrsOnlyUpwardAndStaysSmall) {
  std::mt19937_64 random(3);
  BkpSpeed bkp;
  std::vector<Work> all;
  for (int64_t t = 0; t < 100'000; ++t) {
    // Demand that dies away leaves the speed to be set by old history.
    all.push_back({t, t + Between(random, 1, 8), t < 40'000 ? Between(random, 1, 1'000'000) : 1});
    bkp.Add(all.back());
    if (t % 33'333 != 0) continue;
    const double exact = (1 + e) * ExactBkp(all, t);
    EXPECT_GE(bkp.SpeedAt(t), exact) << t;
    EXPECT_LE(bkp.SpeedAt(t), std::ceil(kBkpTolerance * exact)) << t;
    EXPECT_LT(bkp.size(), 2000) << t;
  }
}

TEST(Yds, NeverExceedsTheOptimum) {
  std::mt19937_64 random(4);
  for (int round = 0; round < 1000; ++round) {
    Problem problem = RandomProblem(random, {.max_jobs = 4});
    problem.grid.cost.alpha = 1.5 + round % 4 * 0.5;
    ASSERT_LE(YdsSpeed(WorkOf(problem.jobs)).Energy(problem.grid.cost.alpha),
              BruteForce(problem)->cost * (1 + 1e-12))
        << Describe(problem);
  }
}

}  // namespace
}  // namespace gridlevel::testing
