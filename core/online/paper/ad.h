// AD: jobs of one power whose deadlines are agreeable, that is, in the order of their releases.
//
// Jobs join the open queue while its durations over windows sum to at most 1; the next job opens a
// new queue. Each queue runs back to back. Jobs released together are taken in deadline order, so
// they are decided when their slot closes.
//
// ((8α)^α / 2 + 2^α)-competitive. O(log n) for each job. Liu, Liu and Wong, §5.3, Theorem 14.

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_AD_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_AD_H_

#include <vector>

#include "core/online/paper/g.h"
#include "core/speed/density.h"

namespace gridlevel {

class AdPolicy final : public GPolicy {
 public:
  using GPolicy::GPolicy;

  Slot NextDecision() const override;
  void Decide() override;
  std::string SaveMemory() const override;
  void RestoreMemory(std::string_view memory) override;

 private:
  struct Released {
    Slot deadline;
    Ticket ticket;
  };
  struct State {
    Watts power;  // Set by the first job.

    Slot queue_end = Slot(-kMaxSlot.value);
    Density queue_density = 0;
  };

  void Release(const Arrival& job) override;
  Route RouteOf(const Outline& job, Stages stages) override;
  bool BreaksAssumption(const Outline& job, Stages stages) const;
  void Enqueue(JobId id);

  State state_;
  // Restored jobs rebuild these, since a deadline that matters still lies ahead.
  Slot last_release_ = Slot(-kMaxSlot.value);
  Slot last_deadline_ = Slot(-kMaxSlot.value);
  Slot last_earlier_deadline_ = Slot(-kMaxSlot.value);  // Among jobs released before the last.
  std::vector<Released> released_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_AD_H_
