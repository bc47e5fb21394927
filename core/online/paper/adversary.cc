#include "core/online/paper/adversary.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/online/scheduler.h"

namespace gridlevel {

namespace {

void ScoreGame(AdversaryGame& game) {
  game.reached = Evaluate(game.problem, game.starts);
  game.optimum = Evaluate(game.problem, game.optimal_starts);
  game.cost_ratio = game.reached.cost / game.optimum.cost;
  game.peak_ratio =
      static_cast<double>(game.reached.peak.value) / static_cast<double>(game.optimum.peak.value);
}

// With no capacity, a job that has the time is always accepted.
void Send(Scheduler& scheduler, Job job, AdversaryGame& game) {
  game.starts.push_back(
      std::get<Slot>(scheduler.Submit(game.starts.size(), job, scheduler.first_open())));
  game.problem.jobs.push_back(std::move(job));
}

// Longest first.
absl::StatusOr<std::vector<Slots>> NestedDurations(const NestingOptions& options) {
  if (options.jobs < 2 || options.duration < 2) {
    return absl::InvalidArgumentError(
        "the adversary needs at least 2 jobs, and a duration of at least 2 slots");
  }
  std::vector<Slots> durations = {Slots(options.duration - 1), Slots(options.duration)};
  while (durations.back().value <= kMaxWindow.value / 3) {
    if (std::ssize(durations) == options.jobs) {
      std::ranges::reverse(durations);
      return durations;
    }
    durations.emplace_back(3 * durations.back().value + 1);
  }
  return absl::InvalidArgumentError(absl::StrCat(
      options.jobs, " jobs from a duration of ", options.duration, " need a window of more than ",
      kMaxWindow.value, " slots; use fewer jobs or a shorter duration"));
}

}  // namespace

absl::StatusOr<AdversaryGame> PlayNestingAdversary(const PolicyOptions& policy,
                                                   const NestingOptions& options) {
  if (policy.reference == Reference::kYds) {
    return absl::InvalidArgumentError(
        "the reference yds needs all requests in advance, so it cannot play an adversary");
  }
  AdversaryGame game;
  game.problem.grid.cost.alpha = options.alpha;
  if (absl::Status status = CheckCostModel(game.problem.grid.cost); !status.ok()) return status;
  if (absl::Status status = CheckPolicyOptions(policy); !status.ok()) return status;
  const auto durations = NestedDurations(options);
  if (!durations.ok()) return durations.status();

  Scheduler scheduler({.policy = policy}, game.problem.grid, Slot(0));
  SlotRange window = {Slot(0), Slot(3 * durations->front().value)};
  for (const Slots duration : *durations) {
    Send(scheduler, {window.begin, window.end, {duration, Watts(1)}}, game);
    Slot& start = game.starts.back();
    while (start >= scheduler.first_open()) {
      scheduler.CloseSlotsBefore(std::min(start, scheduler.NextDecision()) + Slots(1));
      for (const Move& move : scheduler.TakeMoves()) game.starts[move.id] = move.start;
    }
    window = {start + Slots(1), start + duration};
  }

  // All later jobs lie where the policy ran this one, so one end of its window is free of them.
  const std::vector<Job>& jobs = game.problem.jobs;
  for (size_t i = 0; i < jobs.size(); ++i) {
    const bool front_is_free = game.starts[i] >= jobs[i].release + jobs[i].duration();
    game.optimal_starts.push_back(front_is_free ? jobs[i].release : jobs[i].latest_start());
  }
  ScoreGame(game);
  const auto x = static_cast<double>(options.duration);
  game.proven_cost_ratio =
      (x - 1) * std::pow(options.jobs, options.alpha) / (x * std::pow(3, options.jobs - 1));
  game.proven_peak_ratio = options.jobs;
  return game;
}

absl::StatusOr<AdversaryGame> PlayHalvingAdversary(int rounds) {
  if (rounds < 2 || rounds > kMaxHalvingRounds) {
    return absl::InvalidArgumentError(
        absl::StrCat("the number of rounds must be 2 to ", kMaxHalvingRounds, ", not ", rounds));
  }
  AdversaryGame game;
  Scheduler scheduler({.policy = {.kind = PolicyKind::kGreedy}}, game.problem.grid, Slot(0));
  const int64_t slots = int64_t{1} << rounds;
  // Greedy takes the earliest of equals, so the slots that it fills are a window again.
  Slot deadline(slots);
  for (int round = 1; round <= rounds; ++round) {
    const int64_t count = round == rounds ? 2 : slots >> round;
    Slot filled(0);
    for (int64_t i = 1; i <= count; ++i) {
      Send(scheduler, {Slot(0), deadline, {Slots(1), Watts(1)}}, game);
      game.optimal_starts.push_back(deadline - Slots(i));
      filled = std::max(filled, game.starts.back() + Slots(1));
    }
    deadline = filled;
  }
  ScoreGame(game);
  game.proven_cost_ratio = 3 - 4 / static_cast<double>(slots);
  game.proven_peak_ratio = rounds;
  return game;
}

}  // namespace gridlevel
