// Greedy, replan and forecast.

#include <algorithm>
#include <cmath>
#include <utility>

#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

using enum PolicyKind;

double CostFrom(int day, const Problem& problem, PolicyKind kind) {
  const StepSeries<Watts> load = ScheduledLoad(problem.jobs, Play(problem, {kind}).starts);
  return Evaluate(problem.grid, load, {Slot(day * kDay), Horizon(problem.jobs).end}).cost;
}

TEST(Greedy, TakesTheCheapestStartAndTheEarliestOfEquals) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 1500; ++round) {
    Problem problem = RandomProblem(random, {.max_release = 20,
                                             .max_duration = 9,
                                             .max_slack = 25,
                                             .stages = true,
                                             .base_load = round % 2 == 0,
                                             .prices = round % 3 == 0});
    problem.grid.cost.alpha = 1.5 + round % 4 * 0.5;
    std::ranges::stable_sort(problem.jobs, {}, &Job::release);
    const Schedule starts = Play(problem, {kGreedy}).starts;
    const auto cost_with_last_at = [&](Slot start) {
      Schedule other = starts;
      other.back() = start;
      return Checked(problem, other).cost;
    };
    const double chosen = cost_with_last_at(starts.back());
    const double rounding = 1e-13 * std::abs(chosen) + 1e-9;
    for (Slot t = problem.jobs.back().release; t <= problem.jobs.back().latest_start(); ++t) {
      ASSERT_GT(cost_with_last_at(t), chosen + (t < starts.back() ? rounding : -rounding))
          << Describe(problem);
    }
  }
}

TEST(Greedy, ForPeakAvoidsASpikeThatCostWouldAccept) {
  Problem problem = {{MakeJob(0, 8, 4, 1)}};
  problem.grid.base_load.Append(Slot(3), Watts(9));
  problem.grid.base_load.Append(Slot(4), Watts(5));
  EXPECT_EQ(Play(problem, {kGreedy}).starts[0], Slot(0));
  problem.grid.objective = Objective::kPeak;
  EXPECT_EQ(Play(problem, {kGreedy}).starts[0], Slot(4));
}

TEST(Prices, DrawAJobToTheCheapestSlots) {
  Problem overnight = {{MakeJob(88, 120, 8, 2000)}};
  overnight.grid.price = StepSeries<double>(90);
  overnight.grid.price.Append(Slot(92), 20);
  overnight.grid.price.Append(Slot(100), 90);
  // The last feasible start is the cheapest, and all prices are negative.
  Problem negative = {{MakeJob(0, 4, 2, 1000)}};
  Slot slot(0);
  for (const double price : {-1, -2, -5, -4})
    negative.grid.price.Append(std::exchange(slot, slot + Slots(1)), price);
  for (const PolicyKind kind : {kGreedy, kReplan, kForecast}) {
    EXPECT_EQ(Play(overnight, {kind}).starts[0], Slot(92));
    EXPECT_EQ(Play(negative, {kind}).starts[0], Slot(2));
  }
}

TEST(Replan, NeverPutsAJobOffPastItsLatestStart) {
  for (const PolicyKind kind : {kReplan, kForecast}) {
    Scheduler scheduler({{kind}}, {}, Slot(36));
    Schedule starts = SendAtOnce(scheduler, {MakeJob(36, 60, 16, 1000)});
    for (int64_t now = 36; now < 60; ++now) {
      Grid ever_cheaper;
      ever_cheaper.price.Append(Slot(now + 1), -100);
      scheduler.SetGrid(ever_cheaper);
      RunUntil(scheduler, now + 1, starts);
    }
    EXPECT_EQ(starts[0], Slot(44));
  }
}

TEST(Replan, MovesForAGainButNotForATie) {
  Scheduler scheduler({{kReplan}}, {}, Slot(0));
  const Job rigid = MakeJob(0, 4, 4, 1);
  Schedule starts = SendAtOnce(scheduler, {rigid, MakeJob(0, 40, 4, 1)});
  scheduler.Cancel(0, rigid, starts[0]);
  RunUntil(scheduler, 1, starts);
  EXPECT_EQ(starts[1], Slot(4));
  starts.push_back(Accepted(scheduler, 2, MakeJob(1, 10, 9, 1)));
  RunUntil(scheduler, 2, starts);
  EXPECT_EQ(starts[1], Slot(10));
}

TEST(Replan, ForPeakHasALowerPeakThanForCost) {
  Problem problem = {Workplace(0, 7, 40)};
  const std::vector<Job> busier = Workplace(7, 7, 46);
  problem.jobs.insert(problem.jobs.end(), busier.begin(), busier.end());
  const Watts for_cost = Play(problem, {kReplan}).score.peak;
  problem.grid.objective = Objective::kPeak;
  EXPECT_LT(Play(problem, {kReplan}).score.peak, for_cost);
}

TEST(Forecast, OnItsFirstDayExpectsARushToGoOnButNotABatch) {
  const auto arriving_over = [](int64_t slots) {
    Problem problem;
    for (int64_t i = 0; i < 400; ++i)
      problem.jobs.push_back(MakeJob(i * slots / 400, i * slots / 400 + 40, 4 + i % 8, 7000));
    return problem;
  };
  const Problem rush = arriving_over(40);
  EXPECT_LT(Play(rush, {kForecast}).score.cost, 0.98 * Play(rush, {kReplan}).score.cost);
  Problem batch = arriving_over(1);
  for (const Objective objective : {Objective::kCost, Objective::kPeak}) {
    batch.grid.objective = objective;
    EXPECT_EQ(Play(batch, {kForecast}).starts, Play(batch, {kReplan}).starts);
  }
}

TEST(Replan, ComesToRestOnShortSlotsWhateverTheWindows) {
  Grid grid = {.price = StepSeries<double>(1000)};
  grid.price.Append(Slot(55'000), 0);
  Problem problem = {.grid = grid};
  for (int64_t i = 0; i < 50; ++i) problem.jobs.push_back(MakeJob(0, 60'000 + 500 * i, 60, 1000));
  Scheduler scheduler({{kReplan}, 1}, grid, Slot(0));
  Schedule starts = SendAtOnce(scheduler, problem.jobs);
  RunUntil(scheduler, 1, starts);
  problem.jobs.push_back(MakeJob(1, 61, 60, 1000));
  starts.push_back(Accepted(scheduler, 50, problem.jobs.back()));
  RunUntil(scheduler, 5000, starts);
  EXPECT_GE(scheduler.NextDecision(), Slot(55'000));
  Checked(problem, starts);
}

TEST(Forecast, BeatsReplanAtAnySlotLengthWithFewMoves) {
  const std::vector<Job> jobs = Workplace(0, 12, 40);
  for (const int64_t slot_seconds : {1, 420, 900, 3600}) {
    Problem problem;
    for (const Job& job : jobs) {
      const auto slots = [&](int64_t quarters) {
        return (quarters * 900 + slot_seconds - 1) / slot_seconds;
      };
      const int64_t release = slots(2'000'000 + job.release.value);
      problem.jobs.push_back(
          MakeJob(release, release + slots(job.window().value), slots(job.duration().value), 7000));
    }
    const Played forecast = Play(problem, {kForecast}, slot_seconds);
    EXPECT_LT(forecast.score.cost, 0.98 * Play(problem, {kReplan}, slot_seconds).score.cost)
        << slot_seconds;
    EXPECT_LT(forecast.moves, 2 * std::ssize(jobs)) << slot_seconds;
  }
}

TEST(Forecast, LearnsAWeekWhenASlotIsADay) {
  Problem problem;
  for (int64_t monday = 0; monday < 70; monday += 7) {
    problem.jobs.insert(problem.jobs.end(), 12, MakeJob(monday, monday + 6, 1, 1000));
    problem.jobs.insert(problem.jobs.end(), 12, MakeJob(monday + 3, monday + 6, 1, 1000));
  }
  EXPECT_LT(Play(problem, {kForecast}, 86'400).score.cost,
            0.9 * Play(problem, {kReplan}, 86'400).score.cost);
}

TEST(Forecast, CostsLittleMoreThanReplanWhenHabitsChange) {
  const std::vector<Job> shifted = Workplace(14, 3, 60, kDay / 2);
  const std::vector<Job> holiday = Workplace(14, 3, 10);
  for (const std::vector<Job>& changed : {shifted, holiday}) {
    Problem problem = {Workplace(0, 14, 60)};
    problem.jobs.insert(problem.jobs.end(), changed.begin(), changed.end());
    EXPECT_LT(CostFrom(14, problem, kForecast), 1.05 * CostFrom(14, problem, kReplan));
  }
}

// The jobs must be sorted and lie ahead.
double Feed(Scheduler& scheduler, const std::vector<Job>& jobs) {
  Schedule starts;
  for (const Job& job : jobs) {
    RunUntil(scheduler, job.release.value, starts);
    starts.push_back(Accepted(scheduler, starts.size(), job));
  }
  RunUntil(scheduler, Horizon(jobs).end.value, starts);
  return Checked({jobs}, starts).cost;
}

TEST(Forecast, KeepsWhatItLearnedOverARestartAndIgnoresDamage) {
  Scheduler before({{kForecast}}, {}, Slot(0));
  Feed(before, Workplace(0, 9, 40));
  const std::string memory = before.SaveMemory();
  const auto cost_after = [&](std::string_view remembered) {
    Scheduler after({{kForecast}}, {}, before.first_open());
    after.RestoreMemory(remembered);
    return Feed(after, Workplace(9, 1, 40));
  };
  const double forgetful = cost_after("");
  EXPECT_LT(cost_after(memory), 0.98 * forgetful);
  EXPECT_EQ(cost_after(memory.substr(0, memory.size() - 1)), forgetful);
  for (size_t i = 0; i < memory.size(); i += 97) {
    std::string damaged = memory;
    damaged[i] ^= 1;
    EXPECT_EQ(cost_after(damaged), forgetful) << i;
  }
}

TEST(Forecast, ItsMemoryIsBounded) {
  std::mt19937_64 random(2);
  Scheduler scheduler({{kForecast}}, {}, Slot(0));
  for (int64_t now = 0; now < 40 * kDay; ++now) {
    scheduler.SkipTo(Slot(now));
    for (JobId id = 0; id < 8; ++id) {
      const int64_t release = now + Between(random, 200, 300);
      const Job job = MakeJob(release, release + 300, 300, Between(random, 1, 1'000'000));
      scheduler.Cancel(id, job, Accepted(scheduler, id, job));
    }
  }
  EXPECT_LT(scheduler.SaveMemory().size(), 150'000);
}

}  // namespace
}  // namespace gridlevel::testing
