// Replan: greedy, and before a slot closes, waiting jobs move to their best starts in turn, until
// none gains or the slot's work budget is spent.

#ifndef GRIDLEVEL_CORE_ONLINE_REPLAN_H_
#define GRIDLEVEL_CORE_ONLINE_REPLAN_H_

#include "core/online/greedy.h"

namespace gridlevel {

class ReplanPolicy : public GreedyPolicy {
 public:
  ReplanPolicy(Plan& plan, int64_t slot_seconds);

  void Add(const Arrival& job) override;
  void LoadChanged() override { next_decision_ = plan_.first_open(); }
  void FollowNewGrid() override;
  Slot NextDecision() const override { return std::max(next_decision_, plan_.first_open()); }
  void Decide() override;

 private:
  bool Improve(JobId id);

  int64_t work_per_slot_;
  Slot next_decision_ = kEndOfTime;
  size_t cursor_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_REPLAN_H_
