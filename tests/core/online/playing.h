// Running policies in tests.

#ifndef GRIDLEVEL_TESTS_CORE_ONLINE_PLAYING_H_
#define GRIDLEVEL_TESTS_CORE_ONLINE_PLAYING_H_

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "core/online/simulate.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {

inline constexpr int64_t kDay = 96;  // In slots.

struct Played : Simulation {
  Score score;
};

// Every job must be accepted, and the schedule must pass the checker.
inline Played Play(const Problem& problem, const PolicyOptions& policy,
                   int64_t slot_seconds = 900) {
  Played played = {Simulate(problem, {policy, slot_seconds})};
  EXPECT_TRUE(played.rejected.empty()) << PolicyName(policy.kind) << " on " << Describe(problem);
  played.score = Checked(problem, played.starts);
  return played;
}

// Every policy as it comes, and G with each of its other online settings.
inline std::vector<PolicyOptions> OnlineVariants() {
  std::vector<PolicyOptions> variants = {{.placement = Placement::kPaper},
                                         {.reference = Reference::kBkp},
                                         {.reference = Reference::kOa},
                                         {.class_ratio = 1.3}};
  for (const PolicyKind kind : AllPolicies()) variants.push_back({kind});
  return variants;
}

// A synthetic workplace in 15 min slots: most cars come in the morning, and none at weekends.
inline std::vector<Job> Workplace(int first_day, int days, int cars, int64_t shift = 0) {
  std::mt19937_64 random(first_day);
  std::vector<Job> jobs;
  for (int day = first_day; day < first_day + days; ++day) {
    for (int car = 0; car < cars && day % 7 < 5; ++car) {
      const int64_t release = day * kDay + shift + 24 + Between(random, 0, 8) +
                              Between(random, 0, car % 3 == 0 ? 28 : 8);
      const int64_t duration = Between(random, 3, 12);
      jobs.push_back(MakeJob(release, release + duration + Between(random, 4, 28), duration, 7000));
    }
  }
  std::ranges::stable_sort(jobs, {}, &Job::release);
  return jobs;
}

// Sends the job in the first open slot. It must be accepted.
inline Slot Accepted(Scheduler& scheduler, JobId id, const Job& job) {
  return std::get<Slot>(scheduler.Submit(id, job, scheduler.first_open()));
}

// Sends all jobs in the first open slot, and returns their first starts.
inline Schedule SendAtOnce(Scheduler& scheduler, const std::vector<Job>& jobs) {
  Schedule starts;
  for (const Job& job : jobs) starts.push_back(Accepted(scheduler, starts.size(), job));
  return starts;
}

inline void FollowMoves(Scheduler& scheduler, Schedule& starts) {
  for (const Move& move : scheduler.TakeMoves()) starts.at(move.id) = move.start;
}

inline void RunUntil(Scheduler& scheduler, int64_t slot, Schedule& starts) {
  scheduler.CloseSlotsBefore(Slot(slot));
  FollowMoves(scheduler, starts);
}

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_CORE_ONLINE_PLAYING_H_
