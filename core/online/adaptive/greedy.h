// Greedy: on arrival, each job takes the start that adds least cost, the earliest of equals.
//
// (1 + √2)²-competitive at α = 2, for load that is never negative and no capacity limit. A job
// takes time in proportion to the changes of load in its window. Liu, Liu and Wong, Lemma 1, show
// that the ratio is at least 3.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_GREEDY_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_GREEDY_H_

#include "core/online/one_shot_policy.h"

namespace gridlevel {

class GreedyPolicy : public OneShotPolicy {
 public:
  using OneShotPolicy::OneShotPolicy;

  FirstStart first_start() const override { return FirstStart::kCheapest; }

 private:
  void Place(JobId id) override {
    plan_.SettleCheapest(id, plan_.earliest_start(id), plan_.job(id).latest_start());
  }
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_GREEDY_H_
