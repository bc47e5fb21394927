// Best-effort jobs and early ends, in simulations of what really happened.

#include <gmock/gmock.h>

#include "core/online/best_effort/habits.h"
#include "core/online/best_effort/planner.h"
#include "core/online/usual_rule.h"
#include "tests/support/instances.h"
#include "tests/support/workplaces.h"

namespace gridlevel::testing {
namespace {

using detail::Habits;
using ::testing::HasSubstr;

constexpr PolicyOptions kByForecast{PolicyKind::kForecast};

Site RandomSite(std::mt19937_64& random, bool circuits = false) {
  Site site;
  site.problem = RandomProblem(random, {.max_jobs = 25,
                                        .max_release = 30,
                                        .max_duration = 8,
                                        .max_slack = 12,
                                        .stages = true,
                                        .base_load = true,
                                        .prices = true,
                                        .capacity = true,
                                        .circuits = circuits});
  for (Job& job : site.problem.jobs) {
    if (Between(random, 0, 3) == 0) job.deadline = job.release + Slots(Between(random, 0, 5));
    site.visits.push_back({Slots(Between(random, 1, 9)),
                           job.release + Slots(Between(random, 0, 25)), Between(random, 0, 2) > 0,
                           Between(random, 0, 3)});
  }
  return site;
}

double CostOf(const Delivery& delivery) { return Checked(delivery.ran, delivery.starts).cost; }

TEST(BestEffort, EveryPolicyGivesFeasibleRunsAndRejectsNone) {
  std::mt19937_64 random(1);
  int64_t cut_short = 0;
  for (int round = 0; round < 300; ++round) {
    const Site site = RandomSite(random, /*circuits=*/round >= 150);
    SCOPED_TRACE(Describe(site.problem));
    site.Checked(FollowUsualRule(site.problem, site.visits));
    for (const PolicyKind policy : AllPolicies()) {
      const LivedSimulation runs =
          SimulateVisits(site.problem, site.visits, {{policy}, round % 2 == 0 ? 900 : 200});
      cut_short += site.Checked(runs).cut_short;
      for (const auto& [index, rejection] : runs.rejected)
        EXPECT_FALSE(site.visits[index].best_effort);
    }
  }
  EXPECT_GT(cut_short, 0);
}

TEST(BestEffort, ExactOrdinaryVisitsGetTheStartsOfSimulate) {
  std::mt19937_64 random(2);
  for (int round = 0; round < 100; ++round) {
    Site site;
    site.problem = RandomProblem(random, {.max_jobs = 20, .max_release = 30, .stages = true});
    for (const Job& job : site.problem.jobs) site.visits.push_back({job.duration()});
    for (const PolicyKind policy : AllPolicies()) {
      const LivedSimulation runs = site.Play({policy});
      EXPECT_EQ(site.Checked(runs).delivered_share(), 1);
      EXPECT_EQ(runs.starts, Simulate(site.problem, {{policy}}).starts) << PolicyName(policy);
    }
  }
}

TEST(BestEffort, WaitingJobsNeverCostAnOrdinaryOneItsPlace) {
  std::mt19937_64 random(3);
  for (int round = 0; round < 100; ++round) {
    const Problem problem = RandomProblem(random, {.max_jobs = 12, .capacity = true});
    Scheduler alone({{PolicyKind::kImmediate}}, problem.grid, Slot(0));
    Scheduler crowded({{PolicyKind::kImmediate}}, problem.grid, Slot(0));
    for (JobId id = 0; id < problem.jobs.size(); ++id) {
      crowded.best_effort().Submit(100 + id, {problem.jobs[id]});
      const auto without = alone.Submit(id, problem.jobs[id], Slot(0));
      EXPECT_EQ(crowded.Submit(id, problem.jobs[id], Slot(0)).index(), without.index());
      crowded.best_effort().TakeChanges();
    }
  }
}

TEST(BestEffort, NoStartDependsOnWhatHappensLater) {
  const Site site({.drivers = 20, .days = 10}, Watts(30'000));
  const LivedSimulation runs = site.Play(kByForecast);
  const Slot cut = site.problem.jobs[site.visits.size() * 3 / 4].release + Slots(6);
  Site other = site;
  for (size_t i = 0; i < site.visits.size(); ++i) {
    Visit& visit = other.visits[i];
    if (visit.departure > cut) visit.departure = cut + Slots(1);
    if (runs.ends[i] == runs.starts[i] || runs.starts[i] + visit.need > cut) visit.need += Slots(9);
  }
  const LivedSimulation changed = other.Play(kByForecast);
  EXPECT_LT(other.Checked(changed).delivered, site.Checked(runs).delivered);
  for (size_t i = 0; i < site.visits.size(); ++i) {
    if (runs.ends[i] == runs.starts[i] || runs.starts[i] > cut) continue;
    EXPECT_EQ(changed.starts[i], runs.starts[i]);
  }
}

TEST(BestEffort, TheWeightTradesDeliveryAgainstFlatness) {
  const Site site({.drivers = 30, .days = 28}, kUnlimited);
  const Delivery on_arrival = site.Checked(site.Play({PolicyKind::kImmediate}));
  const Delivery by_default = site.Checked(site.Play(kByForecast));
  const Delivery flattest =
      site.Checked(site.Play({.kind = PolicyKind::kForecast, .delivery_weight = 1}));
  EXPECT_EQ(on_arrival.delivered_share(), 1);
  EXPECT_GT(by_default.delivered_share(), 0.985);
  EXPECT_LT(flattest.delivered, by_default.delivered);
  EXPECT_LT(CostOf(by_default), 0.85 * CostOf(on_arrival));
  EXPECT_LT(CostOf(flattest), CostOf(by_default));
}

TEST(BestEffort, ATightSiteDeliversAboutAsMuchAsTheUsualRule) {
  const Site site({.drivers = 30, .days = 28}, Watts(34'000));
  const double rule = site.Checked(FollowUsualRule(site.problem, site.visits)).delivered_share();
  EXPECT_LT(rule, 0.99);
  for (const PolicyKind policy : {PolicyKind::kG, PolicyKind::kForecast})
    EXPECT_GT(site.Checked(site.Play({policy})).delivered_share(), rule - 0.01);
}

// Small jobs keep coming, each of which would fit as soon as another ends.
TEST(BestEffort, ALargeJobDoesNotWaitForEverBehindSmallOnes) {
  Site site;
  site.problem.grid.capacity = StepSeries<Watts>(Watts(3000));
  for (int release = 0; release < 100; ++release)
    site.Add(MakeJob(release, release + 3, 3, 1000), {Slots(3), kEndOfTime, true});
  site.Add(MakeJob(5, 60, 8, 3000), {Slots(8), kEndOfTime, true});
  const auto large_runs = [&](const LivedSimulation& runs) {
    site.Checked(runs);
    return runs.ends.back() - runs.starts.back();
  };
  EXPECT_EQ(large_runs(FollowUsualRule(site.problem, site.visits)), Slots(0));
  for (const PolicyKind policy : {PolicyKind::kImmediate, PolicyKind::kForecast})
    EXPECT_EQ(large_runs(site.Play({policy})), Slots(8));
}

TEST(BestEffort, ASmallJobThatFitsBesideAPassedOverOneIsNotHeldBack) {
  Site site;
  site.problem.grid.capacity = StepSeries<Watts>(Watts(10'000));
  site.Add(MakeJob(0, 8, 8, 6000), {Slots(8), kEndOfTime, true});
  site.Add(MakeJob(1, 12, 30, 7000), {Slots(11), kEndOfTime, true});
  site.Add(MakeJob(2, 12, 10, 1000), {Slots(10), kEndOfTime, true});
  const LivedSimulation runs = site.Play({PolicyKind::kImmediate});
  site.Checked(runs);
  EXPECT_EQ(runs.starts, (Schedule{Slot(0), Slot(8), Slot(2)}));
}

TEST(BestEffort, ALongWaitWithoutRoomTakesNoWork) {
  Grid grid{.capacity = StepSeries<Watts>(Watts(1000))};
  grid.capacity.Append(Slot(50'000), Watts(9000));
  Scheduler scheduler({kByForecast}, grid, Slot(0));
  scheduler.best_effort().Submit(0, {MakeJob(0, 50'002, 2, 7200)});
  scheduler.CloseSlotsBefore(Slot(1));
  EXPECT_EQ(scheduler.NextDecision(), Slot(50'000));

  Site site;
  site.problem.grid = grid;
  site.Add(MakeJob(0, 50'002, 2, 7200), {Slots(2), kEndOfTime, true});
  EXPECT_EQ(site.Checked(site.Play(kByForecast)).full, 1);
}

TEST(Habits, AMeterIsKnownAfterSomeVisitsAndOthersGoByTheZone) {
  Habits habits;
  for (uint64_t visit = 0; visit < 400; ++visit) {
    const bool is_odd_one = visit % 20 == 0;
    habits.Learn({is_odd_one ? 0 : visit, 4, 8}, static_cast<int64_t>(visit / 20),
                 {is_odd_one ? 0.2 : 0.8, true}, {is_odd_one ? 0.1 : 1, is_odd_one});
  }
  const Habits::Expectation stranger = habits.Of({1000, 4, 8});
  const Habits::Expectation known = habits.Of({0, 4, 8});
  EXPECT_NEAR(stranger.use.Mean(), 0.78, 0.08);
  EXPECT_GT(stranger.stay.Mean(), 0.9);
  EXPECT_LT(known.use.Mean(), 0.45);
  EXPECT_LT(known.stay.Mean(), 0.6);
}

TEST(Habits, OneMeterCannotRewriteThoseOfTheZone) {
  Habits habits;
  for (uint64_t meter = 1; meter < 300; ++meter)
    habits.Learn({meter, 4, 8}, 0, {1, true}, {1, false});
  for (int flood = 0; flood < 1000; ++flood) habits.Learn({0, 4, 8}, 0, {0, false}, {0, true});
  EXPECT_GT(habits.Of({1000, 4, 8}).stay.Mean(), 0.9);
  EXPECT_LT(habits.Of({0, 4, 8}).stay.Mean(), 0.5);
}

TEST(Habits, TheirMemoryIsBoundedAndDamageIsIgnored) {
  Habits habits;
  for (uint64_t meter = 0; meter < 3 * Habits::kMaxMeters; ++meter) {
    habits.Learn({MeterKey(std::to_string(meter)), 4, 8}, 0, {0.5, true}, {0.5, false});
    if (meter % 1000 == 0) habits.Learn({7, 4, 8}, 0, {0.1, true}, {0.1, true});
  }
  const std::string bytes = habits.Save();
  EXPECT_LT(bytes.size(), 24 * Habits::kMaxMeters);

  Habits restored;
  MemoryReader cut(std::string_view(bytes).substr(0, bytes.size() / 2));
  restored.Restore(cut);
  EXPECT_TRUE(restored.empty());
  MemoryReader whole(bytes);
  restored.Restore(whole);
  EXPECT_EQ(restored.Save(), bytes);
  EXPECT_LT(restored.Of({7, 4, 8}).stay.Mean(), restored.Of({8, 4, 8}).stay.Mean() - 0.01);
}

TEST(CheckDelivery, RefusesRunsThatCannotHaveHappened) {
  Site site;
  site.problem.grid.capacity = StepSeries<Watts>(Watts(5));
  site.Add(MakeJob(0, 9, 4, 3), {Slots(2), Slot(5)});
  site.Add(MakeJob(0, 9, 2, 3), {Slots(7)});
  const auto verdict = [&](int first, int first_end, int second, int second_end) {
    return CheckDelivery(site.problem, site.visits, Schedule{Slot(first), Slot(second)},
                         Schedule{Slot(first_end), Slot(second_end)});
  };
  EXPECT_EQ(verdict(0, 2, 2, 3)->delivered_share(), 3.0 / 9);
  EXPECT_THAT(verdict(0, 3, 3, 4).status().ToString(), HasSubstr("job 0 runs for 3"));
  EXPECT_THAT(verdict(0, 2, 2, 5).status().ToString(), HasSubstr("job 1 runs for 3"));
  EXPECT_THAT(verdict(4, 6, 0, 2).status().ToString(), HasSubstr("outside its window"));
  EXPECT_THAT(verdict(0, 2, 1, 3).status().ToString(), HasSubstr("above the capacity"));
}

}  // namespace
}  // namespace gridlevel::testing
