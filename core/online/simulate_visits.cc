#include "core/online/simulate_visits.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "core/online/arrival_order.h"
#include "core/online/best_effort/planner.h"
#include "core/online/metered/measured_feed.h"
#include "core/online/rehearsal.h"

namespace gridlevel {
namespace {

// A job's id is its place in the order of arrival.
class VisitPlayer {
 public:
  VisitPlayer(const Problem& problem, std::span<const Visit> visits,
              const SchedulerOptions& options, ReferenceFactory yds, const Metering* metering)
      : jobs_(problem.jobs),
        visits_(visits),
        order_(ArrivalOrder(jobs_)),
        scheduler_(options, problem.grid, Horizon(jobs_).begin, std::move(yds)),
        runs_(jobs_.size()),
        own_ends_(jobs_.size(), kEndOfTime) {
    if (metering != nullptr)
      feed_.emplace(*metering, Timebase(absl::Seconds(options.slot_seconds)), scheduler_);
  }

  LivedSimulation Play(const std::function<void(size_t)>& progress) {
    JobId arrived = 0;
    const Slot last = Horizon(jobs_).end;
    for (Slot now = scheduler_.first_open(); arrived < order_.size() || now < last;) {
      scheduler_.best_effort().SetNow(now);
      if (feed_) feed_->BeginSlot(now, [&] { FollowScheduler(); });
      EndDueJobs(now);
      for (; arrived < order_.size() && job(arrived).release == now; ++arrived) {
        Submit(arrived, now);
        EndDueJobs(now);
        if (progress && arrived % kJobsPerReport == 0) progress(arrived);
      }
      if (feed_) feed_->BeforeClosing(now, [&] { FollowScheduler(); });
      scheduler_.CloseSlotsBefore(now + Slots(1));
      FollowScheduler();
      now = std::min({arrived < order_.size() ? job(arrived).release : last,
                      scheduler_.NextDecision(), ending_.empty() ? last : ending_.begin()->first,
                      feed_ ? now + Slots(1) : kEndOfTime});
      scheduler_.CloseSlotsBefore(now);
    }
    return Result();
  }

 private:
  const Job& job(JobId id) const { return jobs_[order_[id]]; }
  const Visit& visit(JobId id) const { return visits_[order_[id]]; }

  void Submit(JobId id, Slot now) {
    if (visit(id).best_effort) {
      if (job(id).window() <= Slots(0)) return;
      // Keys of meters are hashes, so this is none of theirs.
      const uint64_t meter = visit(id).meter.value_or(id);
      SetRun(id, scheduler_.best_effort().Submit(id, {job(id), meter}));
    } else {
      std::optional<Rejection> unfit = CheckJob(job(id));
      auto answer = unfit ? *std::move(unfit) : scheduler_.Submit(id, job(id), now);
      if (auto* rejection = std::get_if<Rejection>(&answer)) {
        result_.rejected.emplace_back(order_[id], std::move(*rejection));
        return;
      }
      SetRun(id, {std::get<Slot>(answer), job(id).duration(), true});
    }
    FollowScheduler();
  }

  // An ordinary job's run counts as firm here: it happens unless it moves.
  void SetRun(JobId id, const detail::BestEffortRun& run) {
    ending_.erase({own_ends_[id], id});
    runs_[id] = run.firm ? SlotRange{run.start, run.end()} : SlotRange();
    own_ends_[id] = EndOf(id).slot;
    const Slot booked_end = run.firm ? run.end() : job(id).deadline;
    if (own_ends_[id] < booked_end) ending_.emplace(own_ends_[id], id);
  }

  Visit::End EndOf(JobId id) const {
    const bool has_run = runs_[id].length() > Slots(0);
    return visit(id).EndFrom(has_run ? std::optional(runs_[id].begin) : std::nullopt);
  }

  void FollowScheduler() {
    for (const auto [id, start] : scheduler_.TakeMoves()) {
      SetRun(id, {start, job(id).duration(), true});
      ++result_.moves;
    }
    for (const auto& [id, run] : scheduler_.best_effort().TakeChanges()) {
      SetRun(id, run);
      if (!run.firm) ++result_.moves;
    }
  }

  void EndDueJobs(Slot now) {
    while (!ending_.empty() && ending_.begin()->first <= now) {
      const JobId id = ending_.extract(ending_.begin()).value().second;
      if (visit(id).best_effort) {
        scheduler_.best_effort().End(id, EndOf(id).ending, now);
      } else if (runs_[id].begin >= now) {
        scheduler_.CancelMovable(id);
      } else {
        scheduler_.CancelFirm(job(id).profile, runs_[id].begin, job(id).outlet);
      }
      FollowScheduler();
    }
  }

  LivedSimulation Result() {
    result_.starts.resize(jobs_.size());
    result_.ends.resize(jobs_.size());
    for (JobId id = 0; id < order_.size(); ++id) {
      SlotRange ran{runs_[id].begin, std::min(runs_[id].end, own_ends_[id])};
      if (ran.end <= ran.begin) ran = {job(id).release, job(id).release};
      result_.starts[order_[id]] = ran.begin;
      result_.ends[order_[id]] = ran.end;
    }
    std::ranges::sort(result_.rejected, {}, &std::pair<size_t, Rejection>::first);
    result_.handed_to_g = scheduler_.handed_to_g();
    return std::move(result_);
  }

  const std::span<const Job> jobs_;
  const std::span<const Visit> visits_;
  const std::vector<JobId> order_;
  Scheduler scheduler_;
  std::optional<MeasuredFeed> feed_;
  std::vector<SlotRange> runs_;              // As booked; empty if there is none.
  std::vector<Slot> own_ends_;               // When each would end by itself, with that run.
  std::set<std::pair<Slot, JobId>> ending_;  // Those that do so before their booking does.
  LivedSimulation result_;
};

}  // namespace

LivedSimulation SimulateVisits(const Problem& problem, std::span<const Visit> visits,
                               const SchedulerOptions& options,
                               const std::function<void(size_t)>& progress,
                               const Metering* metering) {
  return WithHindsightForYds(options, progress, [&](ReferenceFactory yds, const auto& told) {
    return VisitPlayer(problem, visits, options, std::move(yds), metering).Play(told);
  });
}

}  // namespace gridlevel
