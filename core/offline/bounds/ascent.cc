#include "core/offline/bounds/ascent.h"

#include <algorithm>
#include <numeric>

namespace gridlevel::offline {
namespace {

// The weight of earlier subgradients in the direction, which damps their zigzag.
constexpr double kMemory = 0.9;
// The steps without a gain after which steps shrink: a few, and a tenth of all so far, since gains
// get rarer near the top.
constexpr int kPatience = 5;
constexpr int kPatienceDivisor = 10;
constexpr double kSpeedUp = 1.02;
constexpr double kSlowDown = 0.7;
// Polyak's rule converges for factors up to 2. Below the least, the prices hardly move.
constexpr double kMostStepFactor = 2;
constexpr double kLeastStepFactor = 1e-3;

}  // namespace

bool Ascent::converged() const { return prices_.step_factor < kLeastStepFactor; }

void Ascent::Record(const std::vector<double>& trial, double bound) {
  ++prices_.steps;
  if (bound > prices_.bound) {
    prices_.bound = bound;
    prices_.best = trial;
    prices_.stalled = 0;
    prices_.step_factor = std::min(kMostStepFactor, prices_.step_factor * kSpeedUp);
  } else if (++prices_.stalled > kPatience + prices_.steps / kPatienceDivisor) {
    prices_.step_factor *= kSlowDown;
    prices_.stalled = 0;
  }
}

bool Ascent::Step(const std::vector<double>& slopes, double gap, std::vector<double>& trial) {
  const double norm = std::inner_product(slopes.begin(), slopes.end(), slopes.begin(), 0.0);
  if (norm == 0) return false;
  const double length = prices_.step_factor * gap / norm;
  direction_.resize(slopes.size());
  for (size_t slot = 0; slot < slopes.size(); ++slot) {
    direction_[slot] = kMemory * direction_[slot] + (1 - kMemory) * slopes[slot];
    trial[slot] += length * direction_[slot];
  }
  return true;
}

}  // namespace gridlevel::offline
