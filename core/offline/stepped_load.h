// For jobs that keep millions of slots busy, too many for arrays: a load held as steps.
//
// A job's cost is linear in its start until the edge of one of its stages meets a step, so only
// those starts need trying. That takes O(k log k) for a job with k steps in its window.

#ifndef GRIDLEVEL_CORE_OFFLINE_STEPPED_LOAD_H_
#define GRIDLEVEL_CORE_OFFLINE_STEPPED_LOAD_H_

#include <iterator>
#include <map>
#include <vector>

#include "core/model/grid.h"
#include "core/model/job.h"
#include "core/offline/budget.h"

namespace gridlevel::offline {

// The work of finding a step, beside that of evaluating a start in an array.
inline constexpr int kWorkPerStep = 50;

class SteppedLoad {
 public:
  Watts At(Slot slot) const { return std::prev(steps_.upper_bound(slot))->second; }
  Slot NextChange(Slot slot) const { return steps_.upper_bound(slot)->first; }

  // `sign` is 1 to add the job's load, and −1 to take it out.
  void Add(const Job& job, Slot start, int sign);

 private:
  // Each load holds until the next key.
  std::map<Slot, Watts> steps_{{Slot(-kEndOfTime.value), Watts(0)}, {kEndOfTime, Watts(0)}};
};

// What a job adds. The overload is in watt-slots, which can pass 64 bits.
struct Increase {
  long double overload = 0;
  long double cost = 0;
};

struct CandidateStart {
  Slot start;
  Increase increase;
};

// What the job adds to `load` at `first`, and then at each start that can be best. Empty if the
// budget ends first. `circuit_room` is what its circuits leave it.
std::vector<CandidateStart> ListCandidateStarts(const Job& job, Slot first, const Grid& grid,
                                                const CostModel& model, const SteppedLoad& load,
                                                Budget& budget,
                                                const StepSeries<Watts>& circuit_room);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_STEPPED_LOAD_H_
