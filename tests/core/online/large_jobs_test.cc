// Jobs of many stages in long windows, for which not every start can be tried.

#include <gtest/gtest.h>

#include <random>

#include "core/online/start_sampler.h"
#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

PowerProfile RandomProfile(std::minstd_rand& random, int stages) {
  PowerProfile profile;
  for (int i = 0; i < stages; ++i) {
    profile.Append({Slots(1 + random() % 2), Watts((i % 2 == 0 ? 1000 : 4000) + random() % 3000)});
  }
  return profile;
}

TEST(LargeJobsTest, ASampleOfEveryStartAgreesWithTheFinder) {
  std::minstd_rand random(1);
  for (int round = 0; round < 50; ++round) {
    Timeline timeline({.objective = Objective::kPeak, .capacity = StepSeries<Watts>(Watts(9000))},
                      Slot(0));
    for (int i = 0; i < 6; ++i) {
      timeline.Add(RandomProfile(random, 8).stages(), Slot(random() % 60), Claim::kDecided);
    }
    const PowerProfile profile = RandomProfile(random, 6);
    StartFinder finder(timeline);
    const auto offers = StartSampler(timeline, profile.stages(), Slot(3), Slot(70), {})
                            .Offers(StartSampler::Rating::kFull, 1'000'000);
    EXPECT_GE(offers.size(), 68);
    for (const Offer& offer : offers) {
      const Offer exact = finder.Rate(profile.stages(), offer.start);
      EXPECT_EQ(offer.overload, exact.overload);
      EXPECT_EQ(offer.peak, exact.peak);
      EXPECT_DOUBLE_EQ(offer.cost, exact.cost);
    }
  }
}

TEST(LargeJobsTest, TheOnlyStartThatFitsIsFoundPastLongStretchesWithoutRoom) {
  std::minstd_rand random(2);
  const Job job = {Slot(0), Slot(20'000), RandomProfile(random, 1440)};
  Grid grid{.capacity = StepSeries<Watts>(Watts(0))};
  grid.capacity.Append(Slot(7777), Watts(8000));
  grid.capacity.Append(Slot(7777) + job.duration(), Watts(0));
  for (int slot = 0; slot < 20'000; ++slot) grid.price.Append(Slot(slot), slot % 7);
  for (const PolicyKind kind : AllPolicies()) {
    Scheduler scheduler({{kind}, 60}, grid, Slot(0));
    EXPECT_EQ(Accepted(scheduler, 0, job), Slot(7777)) << PolicyName(kind);
  }
}

TEST(LargeJobsTest, EachSubmissionTakesBoundedWorkAndTheScheduleIsValid) {
  for (const PolicyKind kind : {PolicyKind::kG, PolicyKind::kGreedy}) {
    std::minstd_rand random(3);
    Problem accepted;
    accepted.grid.capacity = StepSeries<Watts>(Watts(8000));
    Scheduler scheduler({{kind}, 60}, accepted.grid, Slot(0));
    Schedule starts;
    for (int i = 0; i < 12; ++i) {
      const Job job = {Slot(0), Slot(20'160), RandomProfile(random, 1440)};
      const int64_t work_before = scheduler.work();
      const auto answer = scheduler.Submit(starts.size(), job, Slot(0));
      EXPECT_LT(scheduler.work() - work_before, 12'000'000);
      if (const Slot* start = std::get_if<Slot>(&answer)) {
        accepted.jobs.push_back(job);
        starts.push_back(*start);
      }
      FollowMoves(scheduler, starts);
    }
    RunUntil(scheduler, 20'160, starts);
    EXPECT_GE(starts.size(), 8);
    Checked(accepted, starts);
  }
}

}  // namespace
}  // namespace gridlevel::testing
