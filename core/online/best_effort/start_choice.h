// Chooses the start of one best-effort job: the one that is expected to cost least.
//
// In each cell of a run, the job draws power only if it still needs some and is still there. That
// power adds to the cost, and it is worth the value of delivery, which is always more. A later
// start may find a lower load, but more of the run then falls after the load has left.
//
// O(w · d) for a window of w cells and a duration of d.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_START_CHOICE_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_START_CHOICE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/grid.h"
#include "core/online/best_effort/guest.h"
#include "core/online/best_effort/outlook.h"

namespace gridlevel::detail {

class StartChoice {
 public:
  struct Terms {
    CostModel cost;
    double delivery_weight;
    double usual_peak;
  };

  // The outlook must not hold the job. It may start at `soonest`, where it could run for
  // `slots_at_soonest`, or as a later cell begins. None if there is no room for it anywhere.
  std::optional<Slot> Best(const Guest& guest, const Outlook& outlook, const Terms& terms,
                           Slot soonest, double slots_at_soonest);

  int64_t work() const { return work_; }

 private:
  // Fills `gains_`, and returns the value of one watt for one slot.
  double RateCells(const Guest& guest, const Outlook& outlook, const Terms& terms,
                   SlotRange window);

  int64_t work_ = 0;
  // For the job in hand, by cell. They are members only to spare their allocation.
  std::vector<Outlook::Passage> passages_;
  std::vector<double> gains_;  // Of drawing one watt in it, if the job needs that.
  std::vector<double> needs_;  // From the start on.
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_START_CHOICE_H_
