// UV: jobs of one duration W and any power. A job whose window is under 2W is placed at its
// release; the others run through V on blocks of W slots.
//
// 12^α (R + 1)-competitive for an R-competitive reference. Liu, Liu and Wong, §3.2, Theorem 6.

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_UV_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_UV_H_

#include "core/online/paper/uniform_policy.h"

namespace gridlevel {

class UvPolicy final : public UniformPolicy {
 public:
  using UniformPolicy::UniformPolicy;

 private:
  Route RouteOf(const Outline& job, Stages /*stages*/) override {
    if (!Shares(job.box.duration.value)) return HandToG(job);
    if (IsTight(job, job.box.duration)) return {};
    return {&OwnQueue(job.box.duration, options().reference)};
  }
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_UV_H_
