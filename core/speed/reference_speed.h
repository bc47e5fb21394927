// Speed scaling: one processor of variable speed runs work that may be interrupted, each piece
// between its release and its deadline. The online policies follow such a speed.
//
// Time counts in steps: slots for V, blocks of slots for UV and G. Work is in watt-steps.

#ifndef GRIDLEVEL_CORE_SPEED_REFERENCE_SPEED_H_
#define GRIDLEVEL_CORE_SPEED_REFERENCE_SPEED_H_

#include <cmath>
#include <cstdint>

namespace gridlevel {

struct Work {
  int64_t release;
  int64_t deadline;
  int64_t amount;
};

class ReferenceSpeed {
 public:
  virtual ~ReferenceSpeed() = default;

  // The release must be no later than the next step asked for.
  virtual void Add(const Work& work) = 0;

  // Takes back work that was added. A reference that cannot do so errs upward.
  virtual void Withdraw(const Work& /*work*/) {}

  // The speed during `step`, rounded up: a load in whole watts is below the speed exactly when it
  // is below this. Steps must not decrease, and may be left out.
  virtual int64_t SpeedAt(int64_t step) = 0;
};

// Rounds up, but not for the sake of a rounding error.
inline int64_t CeilSpeed(double speed) {
  return static_cast<int64_t>(std::ceil(speed * (1 - 1e-12)));
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SPEED_REFERENCE_SPEED_H_
