// AVR, "average rate": the sum of work / window over all windows that hold the step.
//
// (2α)^α / 2-competitive. O(log d) for each piece of work, with d distinct deadlines ahead.
// Yao, Demers and Shenker, "A scheduling model for reduced CPU energy", FOCS 1995.

#ifndef GRIDLEVEL_CORE_SPEED_AVR_H_
#define GRIDLEVEL_CORE_SPEED_AVR_H_

#include <map>

#include "core/speed/density.h"
#include "core/speed/reference_speed.h"

namespace gridlevel {

class AvrSpeed final : public ReferenceSpeed {
 public:
  void Add(const Work& work) override;
  void Withdraw(const Work& work) override;
  int64_t SpeedAt(int64_t step) override;

 private:
  void ExpireThrough(int64_t step);

  std::map<int64_t, Density> by_deadline_;
  Density total_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SPEED_AVR_H_
