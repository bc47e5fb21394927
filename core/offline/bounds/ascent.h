// Subgradient ascent on the Lagrangian prices: along the running mean of the subgradients, with
// Polyak's step.

#ifndef GRIDLEVEL_CORE_OFFLINE_BOUNDS_ASCENT_H_
#define GRIDLEVEL_CORE_OFFLINE_BOUNDS_ASCENT_H_

#include <vector>

#include "core/offline/bounds/relaxation.h"

namespace gridlevel::offline {

class Ascent {
 public:
  // Continues from `prices`, and keeps the best there.
  explicit Ascent(Prices& prices) : prices_(prices) {}

  bool converged() const;

  // Notes the bound at `trial`. Steps grow while the bound rises, and shrink when it stalls.
  void Record(const std::vector<double>& trial, double bound);

  // `gap` is the most that the bound can still rise. False if `slopes` are all zero.
  bool Step(const std::vector<double>& slopes, double gap, std::vector<double>& trial);

 private:
  Prices& prices_;
  std::vector<double> direction_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_BOUNDS_ASCENT_H_
