// UU: jobs of one slot and one power h. In each slot it starts ⌈avg / h⌉ jobs by earliest deadline,
// where avg is AVR's speed. For one power, that is what V does when it follows AVR.
//
// ((4α)^α / 2 + 1)-competitive. Liu, Liu and Wong, §5.2, Theorem 13.

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_UU_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_UU_H_

#include "core/online/paper/uniform_policy.h"

namespace gridlevel {

class UuPolicy final : public UniformPolicy {
 public:
  using UniformPolicy::UniformPolicy;

 private:
  Route RouteOf(const Outline& job, Stages /*stages*/) override {
    if (job.box.duration != Slots(1) || !Shares(job.box.power.value)) return HandToG(job);
    return {&OwnQueue(Slots(1), Reference::kAvr)};
  }
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_UU_H_
