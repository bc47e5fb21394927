// A policy that is done with a job once it has its first start. It comes back to a job only when
// the grid changes, or when it takes over a placeholder from another policy.

#ifndef GRIDLEVEL_CORE_ONLINE_ONE_SHOT_POLICY_H_
#define GRIDLEVEL_CORE_ONLINE_ONE_SHOT_POLICY_H_

#include <vector>

#include "core/online/policy.h"

namespace gridlevel {

class OneShotPolicy : public Policy {
 public:
  using Policy::Policy;

  void Add(const Arrival& job) override {
    if (job.ticket && plan_.IsUndecided(*job.ticket)) placeholders_.push_back(*job.ticket);
  }

  void FollowNewGrid() override {
    for (const Ticket ticket : plan_.Waiting()) {
      if (!plan_.job(ticket.id).pinned) Place(ticket.id);
    }
  }

  Slot NextDecision() const override {
    return placeholders_.empty() ? kEndOfTime : plan_.first_open();
  }

  void Decide() override {
    for (const Ticket ticket : placeholders_) {
      if (plan_.IsUndecided(ticket)) Place(ticket.id);
    }
    placeholders_ = {};
  }

 private:
  virtual void Place(JobId id) = 0;

  std::vector<Ticket> placeholders_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ONE_SHOT_POLICY_H_
