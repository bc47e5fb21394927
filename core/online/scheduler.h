// The online scheduler: it holds the plan of one zone and lets a policy shape it. The server and
// Simulate() both drive this class, so they give the same starts.
//
// Whatever the policy does:
//  - every accepted job has a start inside its window at all times;
//  - a start before first_open() is firm and never moves, and no start moves to such a slot;
//  - no start is assigned that takes the zone or a circuit over its capacity (but see
//    RequireConfirmation);
//  - the same calls give the same results.
//
// The scheduler owns the movable jobs, which it knows by id. A firm job is the caller's: here it is
// only load, and to free it the caller says which load that was.
//
// Not thread-safe.

#ifndef GRIDLEVEL_CORE_ONLINE_SCHEDULER_H_
#define GRIDLEVEL_CORE_ONLINE_SCHEDULER_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/model/grid.h"
#include "core/model/job.h"
#include "core/online/policy_options.h"
#include "core/speed/reference_speed.h"

namespace gridlevel {

// Chosen by the caller. It indexes a table, so keep ids small: an id is free again once its job is
// firm or cancelled.
using JobId = uint32_t;

struct Move {
  JobId id;
  Slot start;
};

struct SchedulerOptions {
  PolicyOptions policy;
  int64_t slot_seconds = 900;  // Tells `forecast` and a billing period how long a day is.
};

// Makes the reference speed for one of a policy's queues, each of which has its own key.
using ReferenceFactory = std::function<std::unique_ptr<ReferenceSpeed>(int64_t key)>;

namespace detail {
class BestEffortPlanner;
class CircuitLoads;
class SchedulerAudit;
}  // namespace detail

class Scheduler {
 public:
  // The policy options must pass CheckPolicyOptions. They may name YDS only together with `yds`,
  // which is how Simulate() brings in its knowledge of the future.
  Scheduler(const SchedulerOptions& options, Grid grid, Slot first_open, ReferenceFactory yds = {});
  ~Scheduler();

  // The earliest slot whose starts may still change.
  Slot first_open() const;
  const Grid& grid() const;

  // Gives the job a start, or says why there is none (kTooLate or kCapacity, with the earliest
  // deadline that would fit). Making room may move other jobs; a rejection changes nothing.
  //
  // The job must pass CheckJob, and its release may lie far ahead. `now`, at most first_open(), is
  // the earliest slot that has not begun. Only `immediate`, and a job that fits nowhere else, start
  // before first_open(); such a start is firm at once.
  std::variant<Slot, Rejection> Submit(JobId id, const Job& job, Slot now);

  // Each swaps a job for `job`, as Submit() would book it. After a rejection the old one holds.
  std::variant<Slot, Rejection> ReplaceMovable(JobId id, const Job& job, Slot now);
  std::variant<Slot, Rejection> ReplaceFirm(const PowerProfile& old_profile, Slot old_start,
                                            JobId id, const Job& job, Slot now,
                                            Outlet old_outlet = {});
  std::variant<Slot, Rejection> ReplaceBestEffort(JobId id, const Job& job, Slot now);

  void CancelMovable(JobId id);
  void CancelFirm(const PowerProfile& profile, Slot start, Outlet outlet = {});
  // After a cancellation: the job will never run, so the policy unlearns it.
  void Forget(JobId id);

  // Kept for release 0.1. These guess from the job whether it is firm, and do one of the above.
  std::variant<Slot, Rejection> Replace(JobId id, const Job& old_job, Slot old_start,
                                        const Job& job, Slot now);
  void Cancel(JobId id, const Job& job, Slot start);

  // Books load that never moves, wherever it lies and whether it fits or not: a start that a meter
  // reported. Others make way for it where capacity demands. It counts as firm.
  void BookFixed(JobId id, const Job& job, Slot start);

  // Lets the policy decide each slot before `slot` in turn, and makes its starts firm. Idle slots
  // cost nothing.
  void CloseSlotsBefore(Slot slot);

  // The first open slot in which the policy may move a start, or kEndOfTime.
  Slot NextDecision() const;

  // Makes the starts before `slot` firm where they are, with no decisions: after an outage, those
  // are the starts that meters acted on.
  void SkipTo(Slot slot);

  // Starts that are not firm follow the new grid. Where a lower capacity cannot be met, jobs keep a
  // start inside their windows, with as little overload as can be found. The wiring may differ
  // only in its series: for another tree, make a new scheduler and restore the jobs.
  void SetGrid(Grid grid);
  // The same for a new forecast of the base load, which comes often. Starts move at once only where
  // they no longer fit.
  void SetForecast(Grid grid);

  // With a billing period, the scheduler takes its closed slots to have run as planned. A caller
  // that knows better gives the highest load before `end`, a slot that has begun, in its period.
  void SetPaidPeak(Watts peak, Slot end);

  // Every job keeps its start until the new policy moves it.
  void SetPolicy(const PolicyOptions& policy);

  // Moves jobs that are not firm to starts that the caller has checked. The paper's policies then
  // leave every job named here alone, moved or not, until the grid changes; `replan` and `forecast`
  // go on improving.
  void AdoptPlan(std::span<const Move> plan);
  // Kept for release 0.1: the paper's policies leave the jobs alone even then, until a Restore().
  void ApplyPlan(std::span<const Move> plan);

  // Makes a movable job firm at once, after giving it a real start if it has a placeholder.
  Slot FixStart(JobId id);

  // From now on, each move of this job must be confirmed. It moves only while `is_present` says so,
  // and its start before the move keeps its room, until ReleaseOtherStart(). It does not move again
  // before that. Only making room, relieving an overload and adopting a plan give such room to
  // another job, which is an overload until the confirmation.
  void RequireConfirmation(JobId id);
  void SetPresence(std::function<bool(JobId)> is_present);
  // Call it when `is_present` may have turned true for some job.
  void NoteReturn();

  // Keeps room for a job, firm or not, at a second start, until its id is used again.
  void HoldOtherStart(JobId id, const PowerProfile& profile, Slot start, Slot other,
                      Outlet outlet = {});
  void ReleaseOtherStart(JobId id);
  // Whether the job could move now.
  bool MayMove(JobId id) const;

  // The jobs whose start differs from the one last reported, each once, in a deterministic order.
  // Call it before reusing an id.
  std::vector<Move> TakeMoves();

  // Whether the policy has yet to choose this job's start, which until then is a placeholder.
  bool IsUndecided(JobId id) const;
  // The jobs for which that has changed since the last call. Store it with the start.
  std::vector<JobId> TakeDecided();

  // How many jobs broke the assumption of V, UV, UU or AD and went to G.
  int64_t handed_to_g() const;
  // How many starts and moves the guard of `replan` or `forecast` has refused, since that policy
  // began.
  int64_t guard_refusals() const;

  // The work done so far, in units of a few nanoseconds that are counted alike on every machine.
  int64_t work() const;

  // To continue after a restart: RestoreMemory(), then Restore() for each job whose deadline or end
  // lies ahead, firm ones too, in their order of arrival. Restoring moves nothing. `job.release`
  // must be no earlier than first_open() was when the job arrived, unless its start is.
  //
  // The memory is what the policy has learned. It is versioned, bounded in size, and no promise
  // depends on it: memory that is damaged, or of another policy, is ignored.
  std::string SaveMemory() const;
  void RestoreMemory(std::string_view memory);
  void Restore(JobId id, const Job& job, Slot start, bool undecided);

  // The jobs that take what they can get. They share the ids of the others, and the room that those
  // leave. It is not part of the installed interface.
  detail::BestEffortPlanner& best_effort();
  const detail::BestEffortPlanner& best_effort() const;
  // What holds room on each circuit, from the slot that has begun. Null without wiring.
  detail::CircuitLoads* circuits() const;

 private:
  friend class detail::SchedulerAudit;
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_SCHEDULER_H_
