#include <algorithm>

#include "core/model/checker.h"
#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

Grid Limited(int64_t watts) { return {.capacity = StepSeries<Watts>(Watts(watts))}; }

Grid Curtailed(int64_t watts, int64_t from, int64_t to) {
  Grid grid;
  grid.capacity.Append(Slot(from), Watts(watts));
  grid.capacity.Append(Slot(to), kUnlimited);
  return grid;
}

TEST(Capacity, OfZeroRunsNothing) {
  for (const PolicyOptions& policy : OnlineVariants()) {
    const Simulation result = Simulate({{MakeJob(0, 9, 2, 1)}, Limited(0)}, {policy});
    ASSERT_EQ(result.rejected.size(), 1);
    EXPECT_EQ(result.rejected[0].second.reason, Reason::kCapacity);
    EXPECT_EQ(result.rejected[0].second.earliest_deadline, std::nullopt);
  }
}

TEST(Capacity, TwoCarsOnOneFuseRunBackToBack) {
  for (const PolicyOptions& policy : OnlineVariants()) {
    for (int64_t release = 0; release < 8; ++release) {
      Problem problem = {std::vector<Job>(2, MakeJob(release, release + 16, 8, 11'000)),
                         Limited(11'000)};
      Play(problem, policy);
      // Left alone, the first car would take the middle.
      problem.grid.price.Append(Slot(release + 4), -500);
      problem.grid.price.Append(Slot(release + 12), 0);
      Play(problem, policy);
    }
  }
}

TEST(Capacity, ARejectionMovesNothingAndCountsOnMovingOthers) {
  Scheduler scheduler({{PolicyKind::kGreedy}}, Limited(1), Slot(0));
  SendAtOnce(scheduler, {MakeJob(0, 2, 2, 1), MakeJob(0, 20, 10, 1)});
  const auto answer = scheduler.Submit(2, MakeJob(0, 4, 3, 1), Slot(0));
  EXPECT_EQ(std::get<Rejection>(answer).earliest_deadline, Slot(5));
  EXPECT_TRUE(scheduler.TakeMoves().empty());
  EXPECT_EQ(Accepted(scheduler, 2, MakeJob(0, 5, 3, 1)), Slot(2));
  EXPECT_EQ(scheduler.TakeMoves().size(), 1);
}

TEST(Capacity, NearlyEveryJobThatCouldFitIsAccepted) {
  std::mt19937_64 random(1);
  int possible = 0;
  int missed = 0;
  for (int round = 0; round < 3000; ++round) {
    const Problem problem =
        RandomProblem(random, {.max_release = 3, .max_slack = 6, .stages = true, .capacity = true});
    Scheduler scheduler({{AllPolicies()[round % AllPolicies().size()]}}, problem.grid, Slot(0));
    Problem accepted = {.grid = problem.grid};
    Schedule starts;
    for (Job job : problem.jobs) {
      auto answer = scheduler.Submit(starts.size(), job, Slot(0));
      accepted.jobs.push_back(job);
      if (const auto* rejection = std::get_if<Rejection>(&answer)) {
        missed += BruteForce(accepted).has_value();
        if (!rejection->earliest_deadline) {
          accepted.jobs.pop_back();
          continue;
        }
        job.deadline = accepted.jobs.back().deadline = *rejection->earliest_deadline;
        answer = scheduler.Submit(starts.size(), job, Slot(0));
      } else {
        ++possible;
      }
      ASSERT_TRUE(std::holds_alternative<Slot>(answer)) << Describe(problem);
      starts.push_back(std::get<Slot>(answer));
      FollowMoves(scheduler, starts);
    }
    Checked(accepted, starts);
  }
  EXPECT_LE(missed, possible / 1000);
}

TEST(Curtailment, NearlyEveryPlanThatCouldFitIsFound) {
  std::mt19937_64 random(2);
  int possible = 0;
  int missed = 0;
  for (int round = 0; round < 3000; ++round) {
    const Problem problem =
        RandomProblem(random, {.stages = true, .base_load = true, .capacity = true});
    Scheduler scheduler({{AllPolicies()[round % AllPolicies().size()]}}, {}, Slot(0));
    Schedule starts = SendAtOnce(scheduler, problem.jobs);
    scheduler.SetGrid(problem.grid);
    FollowMoves(scheduler, starts);
    Checked({problem.jobs}, starts);
    if (CheckSchedule(problem, starts).ok()) {
      ++possible;
    } else {
      missed += BruteForce(problem).has_value();
    }
  }
  EXPECT_LE(missed, possible / 200);
}

TEST(Curtailment, EndsWithoutARebound) {
  const Problem problem = {std::vector<Job>(100, MakeJob(0, 30, 1, 1)), Curtailed(0, 0, 20)};
  for (const PolicyKind kind : {PolicyKind::kGreedy, PolicyKind::kReplan, PolicyKind::kForecast}) {
    EXPECT_EQ(Play(problem, {kind}).score.peak, Watts(10));
    Scheduler surprised({{kind}}, {}, Slot(0));
    Schedule starts = SendAtOnce(surprised, problem.jobs);
    surprised.SetGrid(problem.grid);
    RunUntil(surprised, 30, starts);
    EXPECT_EQ(Checked(problem, starts).peak, Watts(10));
  }
}

TEST(Curtailment, ThatCannotBeMetLeavesTheLeastOverload) {
  for (const PolicyOptions& policy : OnlineVariants()) {
    Scheduler scheduler({policy}, {}, Slot(0));
    Schedule starts = SendAtOnce(scheduler, {MakeJob(2, 12, 4, 5)});
    scheduler.SetGrid(Curtailed(0, 3, 9));
    RunUntil(scheduler, 20, starts);
    EXPECT_EQ(starts[0], Slot(8)) << PolicyName(policy.kind);
  }
}

TEST(Curtailment, OverloadsNoSoundSlotButOneTooSmallForAJobAlone) {
  std::mt19937_64 random(3);
  int relieved = 0;
  for (int round = 0; round < 3000; ++round) {
    const Problem problem = RandomProblem(random, {.stages = true, .capacity = true});
    Scheduler scheduler({{AllPolicies()[round % AllPolicies().size()]}}, {}, Slot(0));
    Schedule starts = SendAtOnce(scheduler, problem.jobs);
    const StepSeries<Watts> before = ScheduledLoad(problem.jobs, starts);
    scheduler.SetGrid(problem.grid);
    FollowMoves(scheduler, starts);
    const StepSeries<Watts> after = ScheduledLoad(problem.jobs, starts);
    relieved += after != before ? 1 : 0;
    // With no limit on the slots that may be overloaded, the new starts must fit.
    Problem sound = {problem.jobs};
    for (Slot slot(0); slot < Horizon(problem.jobs).end; ++slot) {
      const Watts capacity = problem.grid.capacity.At(slot);
      bool too_small = false;
      for (size_t i = 0; i < starts.size(); ++i) {
        too_small |= ScheduledLoad({&problem.jobs[i], 1}, {&starts[i], 1}).At(slot) > capacity;
      }
      sound.grid.capacity.Append(slot,
                                 before.At(slot) > capacity || too_small ? kUnlimited : capacity);
    }
    ASSERT_EQ(CheckSchedule(sound, starts).status(), absl::OkStatus()) << Describe(problem);
  }
  EXPECT_GT(relieved, 300);
}

TEST(Curtailment, ACancellationRelievesWhatWasLeftOver) {
  for (const PolicyOptions& policy : OnlineVariants()) {
    Scheduler scheduler({policy}, {}, Slot(0));
    const Job job = MakeJob(5, 9, 2, 1);
    Schedule starts = SendAtOnce(scheduler, {job, job, job});
    scheduler.SetGrid(Limited(1));
    FollowMoves(scheduler, starts);
    const auto alone = std::ranges::find_if(
        starts, [&](Slot start) { return std::ranges::count(starts, start) == 1; });
    scheduler.Cancel(alone - starts.begin(), job, *alone);
    RunUntil(scheduler, 1, starts);
    starts.erase(alone);
    Checked({{job, job}, Limited(1)}, starts);
  }
}

TEST(Capacity, OthersMakeWayForAReportedStart) {
  for (const PolicyOptions& policy : OnlineVariants()) {
    Scheduler scheduler({policy}, Limited(5), Slot(0));
    const Job job = MakeJob(0, 12, 4, 5);
    Schedule starts = SendAtOnce(scheduler, {job});
    starts.push_back(starts[0]);
    scheduler.BookFixed(1, job, starts[1]);
    RunUntil(scheduler, 20, starts);
    Checked({{job, job}, Limited(5)}, starts);
  }
}

}  // namespace
}  // namespace gridlevel::testing
