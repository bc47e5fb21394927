#include <algorithm>
#include <optional>

#include "core/online/audit.h"
#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

TEST(Scheduler, AnExactFitSentEarlyStartsAtItsRelease) {
  for (const PolicyOptions& policy : OnlineVariants()) {
    Scheduler scheduler({policy}, {}, Slot(0));
    Schedule starts = SendAtOnce(scheduler, {MakeJob(37, 57, 20, 1)});
    EXPECT_EQ(starts[0], Slot(37));
    RunUntil(scheduler, 100, starts);
    EXPECT_EQ(starts[0], Slot(37));
  }
}

TEST(Scheduler, GHoldsTheLatestStartUntilItDecides) {
  Scheduler scheduler({}, {}, Slot(0));
  Schedule starts = SendAtOnce(scheduler, {MakeJob(5, 30, 3, 1)});
  RunUntil(scheduler, 8, starts);
  EXPECT_EQ(starts[0], Slot(27));
  EXPECT_TRUE(scheduler.IsUndecided(0));
  RunUntil(scheduler, 9, starts);
  EXPECT_EQ(starts[0], Slot(8));
  EXPECT_EQ(scheduler.TakeDecided(), std::vector<JobId>{0});
}

TEST(Scheduler, AJobWhoseLastBlockBeganInAnOutageStillCountsAsLoad) {
  Scheduler scheduler({}, {}, Slot(0));
  const Job missed = MakeJob(0, 16, 5, 1);
  Schedule starts = SendAtOnce(scheduler, {missed});
  scheduler.SkipTo(Slot(9));
  RunUntil(scheduler, 12, starts);
  ASSERT_EQ(starts[0], Slot(11));
  const Job tight = MakeJob(12, 19, 3, 1);
  starts.push_back(Accepted(scheduler, 1, tight));
  EXPECT_EQ(Checked({.jobs = {missed, tight}}, starts).peak, Watts(1));
}

TEST(Scheduler, AJobThatMissedItsLastBlockIsStillPlacedIfItCanWaitForTheNext) {
  Scheduler scheduler({}, {}, Slot(1));
  const Problem problem{.jobs = {MakeJob(1, 23, 5, 1), MakeJob(1, 23, 5, 1)}};
  Schedule starts = SendAtOnce(scheduler, problem.jobs);
  RunUntil(scheduler, 8, starts);
  scheduler.SkipTo(Slot(9));
  RunUntil(scheduler, 30, starts);
  Checked(problem, starts);
  EXPECT_EQ(starts, (Schedule{Slot(16), Slot(18)}));
}

TEST(Scheduler, OnlyImmediateOrNeedStartsWithinTheNoticePeriod) {
  for (const PolicyOptions& policy : OnlineVariants()) {
    Scheduler scheduler({policy}, {}, Slot(10));
    const Slot roomy = std::get<Slot>(scheduler.Submit(0, MakeJob(0, 30, 2, 1), Slot(7)));
    EXPECT_TRUE(policy.kind == PolicyKind::kImmediate ? roomy == Slot(7) : roomy >= Slot(10));
    EXPECT_EQ(std::get<Slot>(scheduler.Submit(1, MakeJob(0, 9, 2, 1), Slot(7))), Slot(7));
    const auto late = std::get<Rejection>(scheduler.Submit(2, MakeJob(0, 8, 2, 1), Slot(7)));
    EXPECT_EQ(late.reason, Reason::kTooLate);
    EXPECT_EQ(late.earliest_deadline, Slot(9));
  }
}

TEST(Scheduler, ThePapersPoliciesLeaveAnAppliedPlanAlone) {
  Scheduler scheduler({}, {}, Slot(0));
  Schedule starts = SendAtOnce(scheduler, {MakeJob(0, 40, 2, 1), MakeJob(0, 40, 2, 1)});
  scheduler.ApplyPlan(std::vector<Move>{{0, Slot(17)}, {1, starts[1]}});
  Grid cheap_at_first;
  cheap_at_first.price.Append(Slot(17), 100);
  scheduler.SetGrid(cheap_at_first);
  RunUntil(scheduler, 40, starts);
  EXPECT_EQ(starts, (Schedule{Slot(17), Slot(38)}));
}

TEST(Scheduler, VastWindowsAndGapsCostNothing) {
  Problem problem;
  for (int64_t release = -5'000'000'000; release < 5'000'000'000; release += 1'000'000'007) {
    problem.jobs.insert(problem.jobs.end(), 3,
                        MakeJob(release, release + 10'000'000, 1'000'000, 100'000'000'000));
    problem.jobs.push_back(MakeJob(release + 1, release + 10'000'000, 1, 1));
  }
  for (const PolicyOptions& policy : OnlineVariants()) Play(problem, policy, 1);
  EXPECT_EQ(Play(problem, {PolicyKind::kGreedy}).score.peak, kMaxPower);
}

// Drives a scheduler with its own record of what was promised. Unlike a zone, it uses the ids of
// firm jobs again at once, and leaves it to Replace() and Cancel() to tell the jobs apart.
class RandomZone {
 public:
  RandomZone(uint64_t seed, Slot origin, const PolicyOptions& policy)
      : random_(seed), options_{policy, 21'600}, now_(origin), grid_(RandomGrid()) {
    scheduler_.emplace(options_, grid_, now_ + notice_);
  }

  void Submit() {
    const JobId id = FreeId();
    Admit(id, [&](const Job& job) { return scheduler_->Submit(id, job, now_); });
  }

  void Replace() {
    if (promises_.empty()) return;
    const size_t index = random_() % promises_.size();
    const Promise old = promises_[index];
    if (!IsOpen(old)) return;
    promises_.erase(promises_.begin() + index);
    const auto replace = [&](const Job& job) {
      return scheduler_->Replace(old.id, old.job, old.start, job, now_);
    };
    if (!Admit(old.id, replace)) promises_.insert(promises_.begin() + index, old);
  }

  void Cancel() {
    if (promises_.empty()) return;
    const auto promise = promises_.begin() + random_() % promises_.size();
    scheduler_->Cancel(promise->id, promise->job, promise->start);
    promises_.erase(promise);
  }

  void Advance(bool outage) {
    const Slot was_open = open();
    const bool overloaded = IsOverloaded();
    now_ += Slots(random_() % 30 == 0 ? 1'000'000 : Between(random_, 1, 4));
    outage ? scheduler_->SkipTo(now_ + notice_) : scheduler_->CloseSlotsBefore(now_ + notice_);
    const size_t moves = FollowMoves(was_open, !overloaded);
    EXPECT_TRUE(!outage || moves == 0);
  }

  void ChangeGrid() {
    scheduler_->SetGrid(grid_ = RandomGrid());
    FollowMoves(open(), false);
  }

  void ReportStart() {
    const Job job = RandomJob();
    const Promise fixed = {FreeId(), job, now_ + Slots(Between(random_, -5, 1)), true};
    scheduler_->BookFixed(fixed.id, job, fixed.start);
    promises_.push_back(fixed);
    FollowMoves(open(), false);
  }

  void ChangePolicy() {
    const std::vector<PolicyOptions> variants = OnlineVariants();
    scheduler_->SetPolicy(options_.policy = variants[random_() % variants.size()]);
    EXPECT_EQ(FollowMoves(open(), true), 0);
  }

  void Restart() {
    const std::string memory = scheduler_->SaveMemory();
    std::vector<bool> undecided;
    undecided.reserve(promises_.size());
    for (const Promise& promise : promises_)
      undecided.push_back(scheduler_->IsUndecided(promise.id));
    scheduler_.emplace(options_, grid_, now_ + notice_);
    scheduler_->RestoreMemory(memory);
    for (const auto& [id, job, start, fixed] : promises_) {
      if (fixed) scheduler_->BookFixed(id, job, start);
    }
    for (size_t i = 0; i < promises_.size(); ++i) {
      const auto& [id, job, start, fixed] = promises_[i];
      if (!fixed) scheduler_->Restore(id, job, start, undecided[i]);
    }
    EXPECT_EQ(FollowMoves(open(), true), 0);
  }

  // Probes the scheduler's own books: a rigid job fits exactly where the promises leave room.
  void ExpectBooksToBalance() {
    const Slot slot = now_ + Slots(Between(random_, 0, 1));
    if (slot >= open()) return;
    const Watts room = grid_.Headroom(slot) - Load().At(slot);
    const Job probe = {slot, slot + Slots(1), {Slots(1), Watts(Between(random_, 1, 9))}};
    const bool accepted = std::holds_alternative<Slot>(scheduler_->Submit(FreeId(), probe, now_));
    EXPECT_EQ(accepted, probe.profile.peak() <= room);
    if (accepted) scheduler_->Cancel(FreeId(), probe, slot);
    FollowMoves(open(), true);
  }

  void Step() {
    const int64_t choice = Between(random_, 0, 29);
    if (choice < 13) return Submit();
    if (choice < 20) return Advance(choice == 19);
    if (choice < 22) return Replace();
    if (choice < 24) return ExpectBooksToBalance();
    if (choice < 26) return Cancel();
    if (choice == 26) return ChangeGrid();
    if (choice == 27) return ReportStart();
    if (choice == 28) return ChangePolicy();
    Restart();
  }

  absl::Status Audit() const {
    std::vector<BookedJob> jobs;
    jobs.reserve(promises_.size());
    for (const Promise& promise : promises_) {
      jobs.push_back({promise.id, &promise.job, promise.start, IsOpen(promise)});
    }
    return detail::SchedulerAudit::CheckAgreement(*scheduler_, jobs, now_);
  }

  Schedule Starts() const {
    Schedule starts;
    for (const Promise& promise : promises_) starts.push_back(promise.start);
    return starts;
  }

 private:
  struct Promise {
    JobId id;
    Job job;
    Slot start;
    bool fixed = false;
  };

  Slot open() const { return scheduler_->first_open(); }
  bool IsOpen(const Promise& promise) const { return !promise.fixed && promise.start >= open(); }

  // The lowest, so that ids are used again as soon as they may be.
  JobId FreeId() const {
    JobId id = 0;
    while (std::ranges::any_of(promises_,
                               [&](const Promise& p) { return p.id == id && p.start >= open(); }))
      ++id;
    return id;
  }

  Job RandomJob() {
    Job job = RandomProblem(random_, {.max_jobs = 1, .max_slack = 20, .stages = true}).jobs[0];
    const Slots shift = now_ - Slot(3);
    return {job.release + shift, job.deadline + shift, job.profile};
  }

  Grid RandomGrid() {
    Grid grid = {.objective = random_() % 4 == 0 ? Objective::kPeak : Objective::kCost};
    grid.cost.alpha = random_() % 4 == 0 ? 3 : 2;
    const bool limited = random_() % 4 != 0;
    for (Slot slot = now_; slot < now_ + Slots(40); slot += Slots(Between(random_, 1, 15))) {
      grid.base_load.Append(slot, Watts(Between(random_, -3, 3)));
      grid.price.Append(slot, Between(random_, -10, 10) * 0.01);
      if (limited) grid.capacity.Append(slot, Watts(Between(random_, 2, 12)));
    }
    return grid;
  }

  StepSeries<Watts> Load() const {
    std::vector<Job> jobs;
    jobs.reserve(promises_.size());
    for (const Promise& promise : promises_) jobs.push_back(promise.job);
    return ScheduledLoad(jobs, Starts());
  }

  bool IsOverloaded() const {
    const StepSeries<Watts> load = Load();
    for (Slot slot = open(); slot < open() + Slots(50); ++slot) {
      if (load.At(slot) > grid_.Headroom(slot)) return true;
    }
    return false;
  }

  void ExpectToFit(const Promise& promise) const {
    const StepSeries<Watts> load = Load();
    Slot slot = promise.start;
    for (const Stage& stage : promise.job.profile.stages()) {
      for (const Slot end = slot + stage.duration; slot < end; ++slot) {
        EXPECT_TRUE(stage.power == Watts(0) || load.At(slot) <= grid_.Headroom(slot));
      }
    }
  }

  template <typename Send>
  bool Admit(JobId id, Send send) {
    Job job = RandomJob();
    const auto answer = send(job);
    const Slot* start = std::get_if<Slot>(&answer);
    if (start == nullptr) {
      EXPECT_EQ(FollowMoves(open(), true), 0);
      return false;
    }
    EXPECT_GE(*start, std::max(now_, job.release));
    EXPECT_LE(*start, job.latest_start());
    job.release = std::max(job.release, std::min(*start, open()));
    promises_.push_back({id, job, *start});
    FollowMoves(open(), true);
    ExpectToFit(promises_.back());
    return true;
  }

  size_t FollowMoves(Slot was_open, bool must_fit) {
    std::vector<const Promise*> moved;
    for (const auto [id, start] : scheduler_->TakeMoves()) {
      const auto promise = std::ranges::find_if(promises_, [&, id = id](const Promise& p) {
        return p.id == id && !p.fixed && p.start >= was_open;
      });
      if (promise == promises_.end()) {
        ADD_FAILURE() << "a firm or unknown job moved";
        continue;
      }
      EXPECT_NE(start, promise->start);
      EXPECT_GE(start, std::max(was_open, promise->job.release));
      EXPECT_LE(start, promise->job.latest_start());
      promise->start = start;
      moved.push_back(&*promise);
    }
    for (size_t i = 0; must_fit && i < moved.size(); ++i) ExpectToFit(*moved[i]);
    return moved.size();
  }

  std::mt19937_64 random_;
  SchedulerOptions options_;
  Slots notice_{Between(random_, 0, 2)};
  Slot now_;
  Grid grid_;
  std::optional<Scheduler> scheduler_;
  std::vector<Promise> promises_;  // In order of arrival.
};

TEST(Scheduler, KeepsItsPromisesUnderRandomOperations) {
  const std::vector<PolicyOptions> variants = OnlineVariants();
  for (uint64_t seed = 0; seed < 1500 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Slot origin(seed % 2 == 0 ? -50 : 1'800'000'000);
    const auto run = [&] {
      RandomZone zone(seed, origin, variants[seed % variants.size()]);
      for (int step = 0; step < 120 && !HasFailure(); ++step) {
        zone.Step();
        EXPECT_EQ(zone.Audit(), absl::OkStatus()) << "after step " << step;
      }
      return zone.Starts();
    };
    const Schedule starts = run();
    EXPECT_TRUE(seed % 8 != 0 || run() == starts);
  }
}

TEST(Scheduler, SlotBySlotAndWithRestartsGivesTheStartsOfSimulate) {
  std::mt19937_64 random(1);
  const std::vector<PolicyOptions> variants = OnlineVariants();
  for (int round = 0; round < 650; ++round) {
    const PolicyOptions& policy = variants[round % variants.size()];
    const bool restarts = policy.reference == Reference::kAvr &&
                          policy.kind != PolicyKind::kReplan &&
                          policy.kind != PolicyKind::kForecast;
    Problem problem = RandomProblem(
        random, {.max_jobs = 25, .max_release = 30, .max_slack = 20, .base_load = true});
    if (round % 3 == 0) problem.grid.objective = Objective::kPeak;
    std::ranges::stable_sort(problem.jobs, {}, &Job::release);
    const SchedulerOptions options = {policy, 21'600};
    auto scheduler = std::make_unique<Scheduler>(options, problem.grid, Slot(0));
    Schedule starts;
    for (int64_t now = 0; now < 60; ++now) {
      if (restarts && now % 7 == 0) {
        auto next = std::make_unique<Scheduler>(options, problem.grid, Slot(now));
        next->RestoreMemory(scheduler->SaveMemory());
        for (JobId id = 0; id < starts.size(); ++id) {
          if (problem.jobs[id].deadline <= Slot(now)) continue;
          next->Restore(id, problem.jobs[id], starts[id], scheduler->IsUndecided(id));
        }
        scheduler = std::move(next);
      }
      while (starts.size() < problem.jobs.size() &&
             problem.jobs[starts.size()].release == Slot(now)) {
        starts.push_back(Accepted(*scheduler, starts.size(), problem.jobs[starts.size()]));
      }
      RunUntil(*scheduler, now + 1, starts);
    }
    ASSERT_EQ(starts, Play(problem, policy, 21'600).starts)
        << PolicyName(policy.kind) << " on " << Describe(problem);
  }
}

TEST(PolicyOptions, NamesReadBackAndMistakesListTheChoices) {
  for (const PolicyKind kind : AllPolicies()) EXPECT_EQ(*ParsePolicy(PolicyName(kind)), kind);
  EXPECT_EQ(*ParseReference("oa"), Reference::kOa);
  EXPECT_EQ(ParsePlacement("x").status().message(),
            "the placement must be cheapest or paper, not \"x\"");
  EXPECT_FALSE(CheckPolicyOptions({.class_ratio = 1}).ok());
}

}  // namespace
}  // namespace gridlevel::testing
