// OA, "optimal available": the speed that would be optimal if no more work came. That is the
// highest density, over deadlines, of the work that the reference itself has left.
//
// α^α-competitive. O(d) for each step asked for, with d distinct deadlines ahead.
// Bansal, Kimbrel and Pruhs, "Speed scaling to manage energy and temperature", J. ACM 2007.

#ifndef GRIDLEVEL_CORE_SPEED_OA_H_
#define GRIDLEVEL_CORE_SPEED_OA_H_

#include <map>

#include "core/speed/reference_speed.h"

namespace gridlevel {

class OaSpeed final : public ReferenceSpeed {
 public:
  void Add(const Work& work) override;
  void Withdraw(const Work& work) override;
  int64_t SpeedAt(int64_t step) override;

 private:
  struct Stretch {
    double speed = 0;
    int64_t end = 0;
  };

  Stretch DensestStretch() const;
  void RunUntil(int64_t step);

  std::map<int64_t, double> left_by_deadline_;
  int64_t now_ = INT64_MIN;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SPEED_OA_H_
