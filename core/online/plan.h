// The jobs of a zone whose starts may still change, and the load of all its jobs. Policies shape a
// plan; it records what they changed.

#ifndef GRIDLEVEL_CORE_ONLINE_PLAN_H_
#define GRIDLEVEL_CORE_ONLINE_PLAN_H_

#include <algorithm>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "core/online/other_starts.h"
#include "core/online/paid_peak.h"
#include "core/online/scheduler.h"
#include "core/online/start_finder.h"
#include "core/online/timeline.h"

namespace gridlevel {

// Names one job for good, although its id is used again. Queues hold tickets and drop them when
// they find them stale, so a cancellation has no queue to search.
struct Ticket {
  JobId id;
  uint32_t generation;
};

// A job's window, and the rectangle around its stages.
struct Outline {
  Slot latest_start() const { return deadline - box.duration; }

  Slot release;
  Slot deadline;
  Stage box;
};

struct PlannedJob : Outline {
  Slot start;
  Slot reported_start;
  uint32_t generation = 0;
  bool booked = false;
  bool has_stages = false;
  bool undecided = false;
  bool pinned = false;  // By an applied plan.
  bool newly_decided = false;
  bool confirms = false;  // Its meter confirms each move.
};

class Plan {
 public:
  Plan(Grid grid, Slot first_open, Timebase timebase = Timebase());
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  Slot first_open() const { return first_open_; }
  Timeline& timeline() { return timeline_; }
  const Grid& grid() const { return timeline_.grid(); }
  StartFinder& finder() { return finder_; }
  detail::PaidPeak& paid_peak() { return paid_peak_; }
  // Whether load up to this level is free, and there are prices to make use of that.
  bool PricesDecideUnder(double watts) const {
    return paid_peak_.Covers(watts, first_open_) && grid().PricesVaryAfter(first_open_);
  }

  const PlannedJob& job(JobId id) const { return jobs_[id]; }
  Stages stages(JobId id) const {
    return jobs_[id].has_stages ? profiles_.at(id).stages() : Stages(&jobs_[id].box, 1);
  }
  Outlet outlet(JobId id) const { return outlets_.empty() ? Outlet() : outlets_[id]; }
  Slot earliest_start(JobId id) const { return std::max(first_open_, jobs_[id].release); }
  Ticket ticket(JobId id) const { return {id, jobs_[id].generation}; }

  // Whether the job is movable: booked, and not firm.
  bool IsWaiting(JobId id) const {
    return id < jobs_.size() && jobs_[id].booked && jobs_[id].start >= first_open_;
  }
  bool IsWaiting(Ticket ticket) const {
    return jobs_[ticket.id].generation == ticket.generation && IsWaiting(ticket.id);
  }
  bool IsUndecided(Ticket ticket) const { return IsWaiting(ticket) && jobs_[ticket.id].undecided; }

  // Ask this before moving a movable job. One that confirms its moves stays where it is while its
  // meter is away, and from the report of a move to its confirmation.
  bool MayMove(JobId id) { return !jobs_[id].confirms || MayMoveConfirming(id); }
  void RequireConfirmation(JobId id) {
    jobs_[id].confirms = true;
    held_back_ = true;  // It may have been, before a restart.
  }
  void SetPresence(std::function<bool(JobId)> is_present) { is_present_ = std::move(is_present); }
  // Whether MayMove() has said no since the last call.
  bool TakeHeldBack() { return std::exchange(held_back_, false); }
  // Put() keeps room here for the start that a confirming job's meter knows.
  detail::OtherStarts& other_starts() { return other_starts_; }

  // The movable jobs in their order of arrival, valid until the next Book(). O(n).
  std::span<const Ticket> Waiting();
  // The same, with stale tickets among them. O(1).
  std::span<const Ticket> tickets() const { return tickets_; }
  void DropStaleTickets();

  // The start must be open and inside the window.
  void Book(JobId id, const Outline& outline, const PowerProfile& profile, Slot start, Claim claim,
            Outlet outlet = {});
  // The job must be lifted.
  void SetBooked(JobId id, bool booked) { jobs_[id].booked = booked; }

  // To move a job, lift it off the timeline, ask the finder, and put it down.
  void Lift(JobId id);
  void Put(JobId id, Slot start);
  // The finder's queries for a job that is lifted.
  Offer Best(JobId id, Slot first, Slot last) {
    return finder_.Best(stages(id), first, last, outlet(id));
  }
  Offer Best(JobId id) { return Best(id, earliest_start(id), jobs_[id].latest_start()); }
  Offer Rate(JobId id, Slot start) { return Best(id, start, start); }
  // Puts it down at a start that is no longer a placeholder.
  void Settle(JobId id, Slot start);
  void Pin(JobId id) { jobs_[id].pinned = true; }

  // Each settles the job at a start from `first` to `last`; if none of those fits the capacity,
  // at one in the rest of its window; and failing that, where it is. A decided job stays unless
  // the new start is better, and so does one that may not move.
  void SettleEarliest(JobId id, Slot first);
  void SettleCheapest(JobId id, Slot first, Slot last);

  // Makes the starts before `slot` firm, and settles placeholders that the capacity held there.
  void OpenFrom(Slot slot);

  // The job's present state needs no report: its caller is about to hear of it.
  void MarkReported(JobId id);
  std::vector<Move> TakeMoves();
  std::vector<JobId> TakeDecided();

 private:
  bool MayMoveConfirming(JobId id);

  Timeline timeline_;
  detail::PaidPeak paid_peak_;
  StartFinder finder_;
  detail::OtherStarts other_starts_{timeline_};
  std::function<bool(JobId)> is_present_;
  bool held_back_ = false;
  Slot first_open_;
  std::deque<PlannedJob> jobs_;             // By id.
  std::map<JobId, PowerProfile> profiles_;  // Of jobs with several stages.
  std::vector<Outlet> outlets_;             // By id, and only where there are circuits.
  std::vector<Ticket> tickets_;
  size_t tickets_after_sweep_ = 0;
  std::map<Slot, std::vector<Ticket>> early_placeholders_;  // Held back by the capacity.
  std::vector<JobId> moved_;
  std::vector<JobId> decided_;
};

// Whether `offer` beats `held` by more than rounding, and by more than `margin` in cost.
bool Improves(const Offer& offer, const Offer& held, double margin = 0);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PLAN_H_
