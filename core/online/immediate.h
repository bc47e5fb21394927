// No control, as a baseline: each job starts as early as the capacity allows.

#ifndef GRIDLEVEL_CORE_ONLINE_IMMEDIATE_H_
#define GRIDLEVEL_CORE_ONLINE_IMMEDIATE_H_

#include "core/online/one_shot_policy.h"

namespace gridlevel {

class ImmediatePolicy final : public OneShotPolicy {
 public:
  using OneShotPolicy::OneShotPolicy;

  FirstStart first_start() const override { return FirstStart::kEarliest; }

 private:
  void Place(JobId id) override { plan_.SettleEarliest(id, plan_.earliest_start(id)); }
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_IMMEDIATE_H_
