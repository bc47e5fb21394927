// SplitMix64 (Steele, Lea and Flood, 2014): free to seed, and the same on every standard library.

#ifndef GRIDLEVEL_CORE_OFFLINE_SEARCH_RANDOM_H_
#define GRIDLEVEL_CORE_OFFLINE_SEARCH_RANDOM_H_

#include <cstdint>

namespace gridlevel::offline {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t Next() {
    uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }
  int Below(uint64_t count) { return static_cast<int>(((Next() >> 32) * count) >> 32); }
  // In [0, 1).
  double Fraction() { return static_cast<double>(Next() >> 11) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SEARCH_RANDOM_H_
