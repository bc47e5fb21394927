// V: jobs of one slot and any power. In each slot it starts jobs by earliest deadline while their
// load is below the reference speed: a BlockQueue of width 1.
//
// 2^α (R + 1)-competitive for an R-competitive reference. Liu, Liu and Wong, §3.1, Theorem 2.

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_V_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_V_H_

#include "core/online/paper/g.h"

namespace gridlevel {

class VPolicy final : public GPolicy {
 public:
  using GPolicy::GPolicy;

 private:
  Route RouteOf(const Outline& job, Stages /*stages*/) override {
    if (job.box.duration != Slots(1)) return HandToG(job);
    return {&OwnQueue(Slots(1), options().reference)};
  }
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_V_H_
