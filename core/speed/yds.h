// YDS: the speeds of least energy for work that is known in advance, for every α at once.
//
// Run everything at the average speed, earliest deadline first. The work left unfinished, and all
// that competes with it, needs a higher speed; the rest needs at most the average. Both halves are
// solved in the same way. A level takes O(n log n), and there are at most n levels, about log n in
// practice.
//
// Yao, Demers and Shenker, "A scheduling model for reduced CPU energy", FOCS 1995.

#ifndef GRIDLEVEL_CORE_SPEED_YDS_H_
#define GRIDLEVEL_CORE_SPEED_YDS_H_

#include <span>
#include <vector>

#include "core/speed/reference_speed.h"

namespace gridlevel {

class YdsSpeed final : public ReferenceSpeed {
 public:
  explicit YdsSpeed(std::span<const Work> all_work);

  void Add(const Work& /*work*/) override {}
  int64_t SpeedAt(int64_t step) override;

  // The sum of speed^α over all steps: no schedule of the same work costs less.
  double Energy(double alpha) const;

 private:
  std::vector<int64_t> times_;  // Every release and deadline.
  std::vector<double> speeds_;  // From each time to the next.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SPEED_YDS_H_
