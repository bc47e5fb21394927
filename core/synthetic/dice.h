// Random numbers for the generators.

#ifndef GRIDLEVEL_CORE_SYNTHETIC_DICE_H_
#define GRIDLEVEL_CORE_SYNTHETIC_DICE_H_

#include <cstdint>
#include <random>

namespace gridlevel {

// The standard's distributions differ between libraries; these do not.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  double Between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  bool Chance(double probability) { return Between(0, 1) < probability; }
  // Bell-shaped, and never more than three spreads from the middle.
  double Around(double middle, double spread) {
    double sum = 0;
    for (int i = 0; i < 3; ++i) sum += Between(-1, 1);
    return middle + spread * sum;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SYNTHETIC_DICE_H_
