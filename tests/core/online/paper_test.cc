// The statements of Liu, Liu and Wong about online algorithms. ratios_test.cc has the ratios.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>
#include <map>
#include <set>

#include "core/online/paper/adversary.h"
#include "core/online/paper/machines.h"
#include "tests/core/online/definitions.h"
#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

using enum PolicyKind;
using std::numbers::e;

constexpr int64_t kEnd = 32;
constexpr InstanceShape kCrowded = {.max_jobs = 25, .max_release = 10, .max_slack = 9};
constexpr std::array kReferences = {Reference::kAvr, Reference::kBkp, Reference::kOa,
                                    Reference::kYds};

PolicyOptions AsPrinted(PolicyKind kind, Reference reference = Reference::kBkp) {
  return {kind, reference, Placement::kPaper};
}

// Keeps each job's slack. A duration or power of 0 stays as it was.
Problem Uniform(Problem problem, int64_t duration, int64_t power) {
  for (Job& job : problem.jobs) {
    const Slots length = duration == 0 ? job.duration() : Slots(duration);
    job = {job.release,
           job.latest_start() + length,
           {length, power == 0 ? job.profile.peak() : Watts(power)}};
  }
  return problem;
}

// Of power 3. Jobs that are released together come in any order.
Problem Agreeable(std::mt19937_64& random, const InstanceShape& shape) {
  Problem problem = Uniform(RandomProblem(random, shape), 0, 3);
  std::ranges::sort(problem.jobs, {}, &Job::release);
  Slot latest(0);
  for (Job& job : problem.jobs) latest = job.deadline = std::max(latest, job.deadline);
  std::ranges::reverse(problem.jobs);
  return problem;
}

TEST(Online, EveryPolicyIsFeasibleAndBlindToTheFuture) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 1000; ++round) {
    const bool rich = round % 2 == 0;
    Problem problem = RandomProblem(random, {.max_jobs = 12,
                                             .max_release = 30,
                                             .max_duration = 1 + round % 17,
                                             .max_slack = 40,
                                             .max_power = 1 + round % 3,
                                             .stages = rich,
                                             .base_load = rich,
                                             .prices = rich});
    if (round % 5 == 0) problem.grid.objective = Objective::kPeak;
    std::ranges::stable_sort(problem.jobs, {}, &Job::release);
    const Slot cut = problem.jobs[problem.jobs.size() / 2].release;
    Problem early = problem;
    std::erase_if(early.jobs, [&](const Job& job) { return job.release >= cut; });
    for (const PolicyOptions& policy : OnlineVariants()) {
      // Slots of 6 hours give the forecast several days to learn from.
      const Schedule whole = Play(problem, policy, 21'600).starts;
      const Schedule part = Simulate(early, {policy, 21'600}).starts;
      for (size_t i = 0; i < part.size(); ++i) {
        ASSERT_EQ(std::min(part[i], cut), std::min(whole[i], cut))
            << PolicyName(policy.kind) << " on " << Describe(problem);
      }
    }
  }
}

// Calls `check` with each slot, its load, its tallest job, and whether a released job waits on.
void ForEachSlot(const Problem& problem, const Schedule& starts,
                 const std::function<void(int64_t, int64_t, int64_t, bool)>& check) {
  const StepSeries<Watts> load = ScheduledLoad(problem.jobs, starts);
  for (Slot t(0); t.value < kEnd; ++t) {
    Watts tallest;
    bool waiting = false;
    for (size_t i = 0; i < starts.size(); ++i) {
      if (starts[i] == t) tallest = std::max(tallest, problem.jobs[i].profile.peak());
      waiting |= problem.jobs[i].release <= t && t < starts[i];
    }
    check(t.value, load.At(t).value, tallest.value, waiting);
  }
}

// The reference's speed in each slot before kEnd, from its definition.
std::vector<double> ExactSpeeds(Reference reference, const std::vector<Work>& work) {
  if (reference == Reference::kOa) return ExactOa(work, kEnd);
  if (reference == Reference::kYds) return ExactYds(work, kEnd);
  std::vector<double> speeds(kEnd);
  for (int64_t t = 0; t < kEnd; ++t) {
    speeds[t] = reference == Reference::kAvr ? ExactAverage(work, t) : (1 + e) * ExactBkp(work, t);
  }
  return speeds;
}

// What Lemmas 2 and 3 need of V: the load reaches the reference speed unless no job is left, and
// passes it by less than the tallest job.
void ExpectToFollow(Reference reference, const Problem& problem, const Schedule& starts) {
  const std::vector<double> speeds = ExactSpeeds(reference, WorkOf(problem.jobs));
  ForEachSlot(problem, starts, [&](int64_t t, int64_t load, int64_t tallest, bool waiting) {
    if (load == 0 && !waiting) return;
    EXPECT_LT(load, speeds[t] + tallest - 1e-9) << Describe(problem);
    EXPECT_TRUE(!waiting || load >= speeds[t] - 1e-9) << Describe(problem);
  });
}

TEST(V, StaysBetweenTheReferenceAndThatPlusItsTallestJob) {
  std::mt19937_64 random(2);
  for (int round = 0; round < 1000 && !HasFailure(); ++round) {
    const Problem problem = Uniform(RandomProblem(random, {.max_jobs = 14, .max_slack = 9}), 1, 0);
    for (const Reference reference : kReferences) {
      ExpectToFollow(reference, problem, Play(problem, AsPrinted(kV, reference)).starts);
    }
  }
}

// Theorems 6, 11, 23 and 24 rest on this: each loose job runs inside one block, and with blocks
// taken for slots, each class is a schedule of V. Their other steps hold for any feasible schedule.
void ExpectVOnBlocks(const Problem& problem, const PolicyOptions& policy) {
  struct Class {
    Problem problem;
    Schedule starts;
  };
  std::map<int64_t, Class> by_width;
  const Schedule starts = Play(problem, policy).starts;
  for (size_t i = 0; i < starts.size(); ++i) {
    const Job& job = problem.jobs[i];
    const int64_t duration = job.duration().value;
    const int64_t width = policy.kind == kUv ? duration : std::bit_ceil<uint32_t>(duration);
    if (job.window().value < 2 * width) continue;
    EXPECT_LE(starts[i].value % width + duration, width) << Describe(problem);
    Class& blocks = by_width[width];
    blocks.problem.jobs.push_back(MakeJob((job.release.value + width - 1) / width,
                                          job.deadline.value / width, 1, job.profile.peak().value));
    blocks.starts.emplace_back(starts[i].value / width);
  }
  for (const auto& [width, blocks] : by_width) {
    SCOPED_TRACE(::testing::Message() << PolicyName(policy.kind) << " in blocks of " << width);
    Checked(blocks.problem, blocks.starts);
    ExpectToFollow(policy.reference, blocks.problem, blocks.starts);
  }
}

TEST(Online, UvAndGRunVOnTheBlocksOfEachClass) {
  std::mt19937_64 random(6);
  for (int round = 0; round < 400 && !HasFailure(); ++round) {
    const Problem problem = RandomProblem(
        random, {.max_jobs = 30, .max_release = 10, .max_duration = 6, .max_slack = 19});
    const Placement placement = round % 2 == 0 ? Placement::kPaper : Placement::kCheapest;
    for (const Reference reference : kReferences) {
      ExpectVOnBlocks(Uniform(problem, 1 + round % 5, 0), {kUv, reference, placement});
      ExpectVOnBlocks(problem, {kG, reference, placement});
    }
  }
}

TEST(Uu, StartsTheCeilingOfTheAverage) {
  std::mt19937_64 random(3);
  for (int round = 0; round < 2000 && !HasFailure(); ++round) {
    const Problem problem = Uniform(RandomProblem(random, kCrowded), 1, 7);
    const std::vector<Work> work = WorkOf(problem.jobs);
    ForEachSlot(problem, Play(problem, {kUu}).starts,
                [&](int64_t t, int64_t load, int64_t /*tallest*/, bool waiting) {
                  const int64_t ceiling = 7 * ExactAverage(work, t, 7);
                  EXPECT_TRUE(waiting ? load == ceiling : load <= ceiling) << Describe(problem);
                });
  }
}

TEST(Ad, Lemma15HoldsInEverySlot) {
  std::mt19937_64 random(4);
  for (int round = 0; round < 3000 && !HasFailure(); ++round) {
    const Problem problem = Agreeable(random, kCrowded);
    const std::vector<Work> work = WorkOf(problem.jobs);
    const Played played = Play(problem, {kAd});
    EXPECT_EQ(played.handed_to_g, 0);
    ForEachSlot(problem, played.starts, [&](int64_t t, int64_t load, int64_t, bool) {
      EXPECT_LE(load, 2 * 3 * ExactAverage(work, t, 3)) << Describe(problem);
    });
  }
}

TEST(Online, NineNinthsAreOne) {
  const Problem problem = {std::vector<Job>(9, MakeJob(0, 9, 1, 1))};
  for (const PolicyKind kind : {kV, kUv, kUu, kAd, kG}) {
    EXPECT_EQ(Play(problem, {kind}).score.peak, Watts(1)) << PolicyName(kind);
  }
}

// As printed, a new queue inherits the ending time, and the second job would start at 1.
TEST(Ad, ANewQueueStartsWithItsEndingTimeReset) {
  EXPECT_EQ(Play({std::vector<Job>(2, MakeJob(0, 1, 1, 1))}, {kAd}).starts, Schedule(2, Slot(0)));
}

TEST(Online, JobsThatBreakAnAssumptionGoToGAndAreCounted) {
  const Problem problem = {
      {MakeJob(0, 20, 1, 2), MakeJob(1, 21, 3, 2), MakeJob(2, 22, 1, 5), MakeJob(3, 6, 1, 2)}};
  EXPECT_EQ(Play(problem, {kV}).handed_to_g, 1);
  EXPECT_EQ(Play(problem, {kUv}).handed_to_g, 1);
  EXPECT_EQ(Play(problem, {kUu}).handed_to_g, 2);
  EXPECT_EQ(Play(problem, {kAd}).handed_to_g, 2);
  EXPECT_EQ(Play(problem, {kG}).handed_to_g, 0);
}

TEST(G, CheapestPlacementKeepsALooseJobInThePapersBlock) {
  std::mt19937_64 random(5);
  for (int round = 0; round < 1000; ++round) {
    const Problem problem =
        RandomProblem(random, {.max_jobs = 12, .max_duration = 17, .max_slack = 70});
    const Schedule paper = Play(problem, AsPrinted(kG, Reference::kAvr)).starts;
    const Schedule cheapest = Play(problem, {}).starts;
    for (size_t i = 0; i < paper.size(); ++i) {
      const Job& job = problem.jobs[i];
      const Slots width(std::bit_ceil<uint64_t>(job.duration().value));
      const bool tight = job.window() < width + width;
      ASSERT_TRUE(tight ? paper[i] == job.release
                        : paper[i].value % width.value == 0 && cheapest[i] >= paper[i] &&
                              cheapest[i] + job.duration() <= paper[i] + width)
          << Describe(problem);
    }
  }
}

TEST(G, TheClassRatioSetsTheBlocks) {
  const Problem problem = {{MakeJob(1, 100, 5, 1)}};
  for (const auto& [ratio, width] : {std::pair(2.0, 8), {3.0, 9}, {1.5, 5}, {16.0, 16}}) {
    EXPECT_EQ(Play(problem, {.class_ratio = ratio}).starts[0], Slot(width));
  }
}

// Theorem 12(ii) claims a ratio of log₃^α(K), which holds only as α grows with the number of jobs.
TEST(Adversary, AtAFixedAlphaTheCostRatioStaysBelowTheLogarithm) {
  const AdversaryGame game = *PlayNestingAdversary({kImmediate}, {.jobs = 3, .duration = 2});
  const double k =
      1.0 * game.problem.jobs[0].duration().value / game.problem.jobs[2].duration().value;
  EXPECT_LT(game.cost_ratio, std::pow(std::log(k) / std::log(3), 2));
}

TEST(Adversary, NestingStacksEveryPolicyWhileTheOptimumHasPeakOne) {
  for (const PolicyOptions& policy : OnlineVariants()) {
    for (int jobs = 2; jobs <= 12; ++jobs) {
      const AdversaryGame game = *PlayNestingAdversary(policy, {jobs, 2 + jobs % 4, 3});
      EXPECT_EQ(Checked(game.problem, game.starts).peak, Watts(jobs)) << PolicyName(policy.kind);
      EXPECT_EQ(Checked(game.problem, game.optimal_starts).peak, Watts(1));
      EXPECT_GE(game.cost_ratio, game.proven_cost_ratio);
    }
  }
}

TEST(Adversary, HalvingCostsGreedyWhatLemma1Says) {
  for (int rounds = 2; rounds <= 10; ++rounds) {
    const AdversaryGame game = *PlayHalvingAdversary(rounds);
    EXPECT_EQ(Checked(game.problem, game.starts).cost, 3 * (1 << rounds) - 4);
    EXPECT_EQ(Checked(game.problem, game.optimal_starts).cost, 1 << rounds);
    EXPECT_DOUBLE_EQ(game.cost_ratio, game.proven_cost_ratio);
    EXPECT_EQ(game.peak_ratio, game.proven_peak_ratio);
  }
}

TEST(Adversary, RefusesGamesThatCannotBePlayed) {
  EXPECT_FALSE(PlayNestingAdversary({}, {.jobs = 1}).ok());
  EXPECT_FALSE(PlayNestingAdversary({}, {.jobs = 1'000'000}).ok());
  EXPECT_FALSE(PlayNestingAdversary({}, {.duration = INT64_MAX}).ok());
  EXPECT_FALSE(PlayNestingAdversary({.reference = Reference::kYds}, {}).ok());
  EXPECT_FALSE(PlayHalvingAdversary(kMaxHalvingRounds + 1).ok());
}

TEST(Machines, NoMachineRunsTwoJobsAndNoneIsSpare) {
  std::mt19937_64 random(7);
  for (int round = 0; round < 1000; ++round) {
    const std::vector<Job> jobs = RandomProblem(random, kCrowded).jobs;
    const MachineSchedule schedule = MinimizeMachinesOnline(jobs);
    ASSERT_EQ(Checked(MachineProblem(jobs), schedule.starts).peak.value, schedule.machine_count);
    std::set<std::pair<size_t, Slot>> taken;
    for (size_t i = 0; i < jobs.size(); ++i) {
      ASSERT_LT(schedule.machines[i], schedule.machine_count);
      for (Slot t = schedule.starts[i]; t < schedule.starts[i] + jobs[i].duration(); ++t) {
        ASSERT_TRUE(taken.emplace(schedule.machines[i], t).second);
      }
    }
  }
}

TEST(Machines, Example1NeedsFour) {
  EXPECT_EQ(MinimizeMachinesOnline(std::vector<Job>(4, MakeJob(0, 5, 3, 1)), {kAd}).machine_count,
            4);
}

}  // namespace
}  // namespace gridlevel::testing
