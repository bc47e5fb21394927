// What the scheduler asks of an online policy. The scheduler gives each job its first start and
// keeps the promises; a policy only moves movable jobs within their windows, to starts that fit.

#ifndef GRIDLEVEL_CORE_ONLINE_POLICY_H_
#define GRIDLEVEL_CORE_ONLINE_POLICY_H_

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/online/plan.h"
#include "core/online/scheduler.h"

namespace gridlevel {

// A job, as a policy first hears of it.
struct Arrival : Outline {
  Stages stages;
  std::optional<Ticket> ticket;  // None if its start is firm.
  bool is_new;                   // Not restored, replaced or taken over from another policy.
  JobId id;
};

class Policy {
 public:
  enum class FirstStart { kEarliest, kCheapest, kPlaceholder };

  explicit Policy(Plan& plan) : plan_(plan) {}
  virtual ~Policy() = default;

  virtual FirstStart first_start() const = 0;

  // The job is booked. Only a new one may be moved in this call.
  virtual void Add(const Arrival& job) = 0;
  // The movable job is about to leave the plan.
  virtual void Withdraw(JobId /*id*/) {}
  // The job, movable or firm, has left the plan and will never run.
  virtual void Forget(JobId /*id*/) {}
  // Load came or went, or jobs were moved, by no act of the policy.
  virtual void LoadChanged() {}
  // Jobs that could not move may do so again, or may gain by it.
  virtual void JobsFreed() {}
  // Frees the memory of jobs that have left the plan. It is called seldom, so it may take O(n).
  virtual void DropStaleTickets() {}
  virtual void FollowNewGrid() = 0;

  // The next open slot in which there is something to decide, or kEndOfTime. The outcome must not
  // depend on how time is cut into calls, so Decide() is called for exactly these slots.
  virtual Slot NextDecision() const = 0;
  // The last word on the plan's first open slot.
  virtual void Decide() = 0;

  virtual std::string SaveMemory() const { return {}; }
  virtual void RestoreMemory(std::string_view /*memory*/) {}

  virtual int64_t handed_to_g() const { return 0; }
  virtual int64_t guard_refusals() const { return 0; }
  // What the plan does not count, in the units of StartFinder::work().
  virtual int64_t work() const { return 0; }

  // A best-effort job has come, which is likely to be as `job` says. It never enters the plan.
  virtual void NoteBestEffort(const Arrival& /*job*/) {}
  // Brings the timeline's expected load up to date, even if no job of the plan needs it.
  virtual void Foresee() {}

 protected:
  Plan& plan_;
};

// `references` may be empty, unless the options name YDS.
std::unique_ptr<Policy> MakePolicy(Plan& plan, const SchedulerOptions& options,
                                   const ReferenceFactory& references);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_POLICY_H_
