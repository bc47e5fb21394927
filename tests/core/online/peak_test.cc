// The peak objective: forced load, the pacer, and the billing period.

#include <gtest/gtest.h>

#include <random>

#include "core/online/adaptive/forced_load.h"
#include "core/online/adaptive/pacer.h"
#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

using enum PolicyKind;
using detail::ForcedLoad;

TEST(ForcedLoad, IsTheLeastOverlapOfAnyStart) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 100; ++round) {
    // In quarters of a bin.
    const int64_t earliest = Between(random, 0, 300);
    const int64_t latest = earliest + Between(random, 0, 100);
    const int64_t duration = Between(random, 1, 150);
    ForcedLoad forced;
    forced.Add(static_cast<double>(earliest) / 4, static_cast<double>(latest) / 4,
               static_cast<double>(duration) / 4, 1000);
    const std::vector<double> means = forced.Means();
    for (size_t i = 0; const auto [begin, end] : ForcedLoad::Stretches()) {
      int64_t least = duration;
      for (int64_t start = earliest; start <= latest; ++start) {
        least = std::min(least, std::min(start + duration, int64_t{4} * end) -
                                    std::max(start, int64_t{4} * begin));
      }
      const auto energy = static_cast<double>(250 * std::max<int64_t>(0, least));
      ASSERT_NEAR(means[i++], energy / (end - begin), 1e-6) << round;
    }
  }
}

// Jobs of 1 kW for 4 slots, with a window of 40, in a zone that has had a peak of 10 kW.
class PacerTest : public ::testing::Test {
 protected:
  // Returns how many start in slot 0.
  int64_t Pace(const std::vector<int64_t>& planned, const ForcedLoad& expected) {
    Plan plan(problem_.grid, Slot(0), Timebase(slot_length_));
    for (const int64_t start : planned) {
      const Job& job = problem_.jobs.emplace_back(MakeJob(0, 40, 4, 1000));
      plan.Book(problem_.jobs.size() - 1, {job.release, job.deadline, {Slots(4), Watts(1000)}},
                job.profile, Slot(start), Claim::kDecided);
    }
    detail::Pacer pacer(plan, Slots(1));
    pacer.Expect(expected);
    pacer.Pace(10'000);
    Schedule starts;
    for (JobId id = 0; id < planned.size(); ++id) starts.push_back(plan.job(id).start);
    Checked(problem_, starts);
    problem_.jobs.clear();
    return std::ranges::count(starts, Slot(0));
  }

  absl::Duration slot_length_ = absl::Minutes(15);
  const std::vector<int64_t> in_turn_ = {0, 4, 8, 12, 16, 20, 24, 28, 32, 36};
  Problem problem_ = {.grid = {.objective = Objective::kPeak}};
};

TEST_F(PacerTest, StartsEarlyOnlyIfMoreLoadIsExpected) {
  EXPECT_EQ(Pace(in_turn_, {}), 1);
  ForcedLoad busy_later;
  busy_later.Add(20, 20, 20, 7000);
  EXPECT_EQ(Pace(in_turn_, busy_later), 9);
  problem_.grid.capacity = StepSeries<Watts>(Watts(3000));
  EXPECT_EQ(Pace(in_turn_, busy_later), 3);
}

TEST_F(PacerTest, StartsNothingEarlyIntoAKnownSpike) {
  ForcedLoad busy_later;
  busy_later.Add(20, 20, 20, 7000);
  problem_.grid.base_load.Append(Slot(3), Watts(8000));
  problem_.grid.base_load.Append(Slot(4), Watts(0));
  EXPECT_EQ(Pace(in_turn_, busy_later), 1);
}

TEST_F(PacerTest, PutsNothingOffIntoTheNextBillingPeriod) {
  ForcedLoad rigid_soon;
  rigid_soon.Add(1, 1, 4, 1000);
  problem_.grid.billing_period = *ParseBillingPeriod("day");
  slot_length_ = absl::Hours(6);
  EXPECT_EQ(Pace({0, 0, 0, 0, 0, 0}, rigid_soon), 6);
}

TEST_F(PacerTest, PutsOffAStartThatWouldMeetRequestsThatCannotWait) {
  const std::vector<int64_t> crowded = {0, 0, 0, 0, 0, 0};
  EXPECT_EQ(Pace(crowded, {}), 6);
  // With three deviations of 1 kW, these need 4 kW of the 9.
  ForcedLoad rigid_soon;
  rigid_soon.Add(1, 1, 4, 1000);
  EXPECT_EQ(Pace(crowded, rigid_soon), 5);
}

TEST(Forecast, ForPeakMeetsABusierWeekBetterThanReplanAtAnySlotLength) {
  std::vector<Job> jobs = Workplace(0, 7, 100);
  std::ranges::copy(Workplace(7, 3, 130), std::back_inserter(jobs));
  for (const int64_t per_quarter : {1, 15}) {
    Problem problem = {.grid = {.objective = Objective::kPeak}};
    for (const Job& job : jobs) {
      problem.jobs.push_back(MakeJob(per_quarter * job.release.value,
                                     per_quarter * job.deadline.value,
                                     per_quarter * job.duration().value, 7000));
    }
    const Played forecast = Play(problem, {kForecast}, 900 / per_quarter);
    EXPECT_LT(forecast.score.peak, Play(problem, {kReplan}, 900 / per_quarter).score.peak);
    EXPECT_LT(forecast.moves, 6 * std::ssize(jobs)) << per_quarter;
  }
}

// A peak of 40 kW on the first day, and on a later one six cars that would all like one cheap hour.
Problem CheapHourAfterAPeak(int64_t day, const char* billing_period) {
  const int64_t evening = day * kDay + 60;
  Problem problem = {{MakeJob(0, 4, 4, 40'000)}};
  problem.jobs.insert(problem.jobs.end(), 6, MakeJob(evening, evening + 32, 4, 10'000));
  problem.grid = {.objective = Objective::kPeak,
                  .cost = {.flatness_weight = 0},
                  .price = StepSeries<double>(100),
                  .billing_period = *ParseBillingPeriod(billing_period)};
  problem.grid.price.Append(Slot(evening + 20), 10);
  problem.grid.price.Append(Slot(evening + 24), 100);
  return problem;
}

TEST(PaidPeak, IsFreeUntilItsPeriodEnds) {
  for (const PolicyKind kind : {kG, kGreedy, kReplan, kForecast}) {
    const auto in_cheap_hour = [&](int64_t day, const char* billing_period) {
      const Played played = Play(CheapHourAfterAPeak(day, billing_period), {kind});
      EXPECT_EQ(played.score.peak, Watts(40'000));
      return std::ranges::count(played.starts, Slot(day * kDay + 80));
    };
    SCOPED_TRACE(PolicyName(kind));
    EXPECT_EQ(in_cheap_hour(30, "month"), 4);
    EXPECT_LE(in_cheap_hour(30, "none"), 1);
    EXPECT_LE(in_cheap_hour(31, "month"), 1);
    EXPECT_LE(in_cheap_hour(30, "month from 15"), 1);
  }
}

TEST(PaidPeak, DoesNotCoverARunThatReachesIntoTheNextPeriod) {
  Problem problem = {{MakeJob(0, 4, 4, 40'000)}};
  problem.jobs.insert(problem.jobs.end(), 3, MakeJob(60, kDay + 20, 4, 10'000));
  problem.grid = {.objective = Objective::kPeak,
                  .price = StepSeries<double>(1000),
                  .billing_period = *ParseBillingPeriod("day")};
  problem.grid.price.Append(Slot(kDay), 0);
  for (const Slot start : Play(problem, {kReplan}).starts) EXPECT_LE(start, Slot(kDay - 4));
}

TEST(PaidPeak, CoversTheLastRunThatEndsWithThePeriod) {
  Problem problem = {{MakeJob(0, 4, 4, 40'000), MakeJob(20, 2 * kDay, 8, 10'000)}};
  problem.grid = {.objective = Objective::kPeak,
                  .price = StepSeries<double>(1000),
                  .billing_period = *ParseBillingPeriod("day")};
  problem.grid.price.Append(Slot(kDay - 4), 0);
  EXPECT_EQ(Play(problem, {kGreedy}).starts[1], Slot(kDay - 8));
}

TEST(PaidPeak, StartsNothingEarlyThatWouldRaiseTheNextPeriodsPeak) {
  Problem problem = {{MakeJob(0, 4, 4, 100'000)}};
  problem.jobs.insert(problem.jobs.end(), 8, MakeJob(kDay - 1, 2 * kDay, 8, 10'000));
  problem.grid = {.objective = Objective::kPeak, .billing_period = *ParseBillingPeriod("day")};
  for (const PolicyKind kind : {kReplan, kForecast}) {
    const StepSeries<Watts> load = ScheduledLoad(problem.jobs, Play(problem, {kind}).starts);
    EXPECT_LE(Evaluate({}, load, {Slot(kDay), Slot(2 * kDay)}).peak, Watts(20'000));
  }
}

TEST(PaidPeak, ReplanStartsEarlyOnlyWellUnderIt) {
  // The base load makes the car's first place the later one.
  Problem problem = {{MakeJob(0, 4, 4, 20'000), MakeJob(20, 40, 4, 9000)}};
  problem.grid = {.objective = Objective::kPeak, .billing_period = *ParseBillingPeriod("day")};
  problem.grid.base_load.Append(Slot(20), Watts(10'000));
  problem.grid.base_load.Append(Slot(24), Watts(0));
  EXPECT_EQ(Play(problem, {kReplan}).starts[1], Slot(24));
}

}  // namespace
}  // namespace gridlevel::testing
