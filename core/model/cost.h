// The cost of one slot, in W^α:
//
//   flatness_weight · |base + scheduled|^α  +  α · price_weight^(α−1) · (price / 100) · scheduled
//
// So a price of 100 per MWh repels load as hard as `price_weight` of load already there. At α = 2,
// an hour that is cheaper by 100 per MWh draws `price_weight` more load than its neighbours.
//
// The policies, the solver and the zone's accounts all take the formula from here. Only the checker
// states it again, on purpose.

#ifndef GRIDLEVEL_CORE_MODEL_COST_H_
#define GRIDLEVEL_CORE_MODEL_COST_H_

#include <cmath>

#include "absl/status/status.h"
#include "core/model/units.h"

namespace gridlevel {

struct CostModel {
  friend bool operator==(const CostModel&, const CostModel&) = default;

  double Flatness(double total_watts) const {
    // pow() would take most of a search's time, so the usual exponents go without it.
    if (alpha == 2) return flatness_weight * total_watts * total_watts;
    const double size = std::abs(total_watts);
    if (alpha == 3) return flatness_weight * size * size * size;
    return flatness_weight * (alpha == 1.5 ? size * std::sqrt(size) : std::pow(size, alpha));
  }

  // Times a price per MWh, this is the "watt price": what one scheduled watt costs for one slot.
  double PriceFactor() const {
    const auto weight = static_cast<double>(price_weight.value);
    return alpha * (alpha == 2 ? weight : std::pow(weight, alpha - 1)) / 100;
  }

  double SlotCost(Watts base, Watts scheduled, double price) const {
    const double flatness = Flatness(static_cast<double>((base + scheduled).value));
    if (price == 0) return flatness;
    return flatness + PriceFactor() * price * static_cast<double>(scheduled.value);
  }

  // What `power` adds to a slot that holds `total_watts` already.
  double Added(double total_watts, double power, double watt_price) const {
    if (alpha == 2) return AddedIfQuadratic(total_watts, power, watt_price);
    return Flatness(total_watts + power) - Flatness(total_watts) + watt_price * power;
  }
  // The same at α = 2, for inner loops that test α only once.
  double AddedIfQuadratic(double total_watts, double power, double watt_price) const {
    return power * (flatness_weight * (2 * total_watts + power) + watt_price);
  }

  double alpha = 2;            // Above 1, at most 10.
  double flatness_weight = 1;  // 0 leaves only the price.
  Watts price_weight{10'000};  // 0 ignores the price.
};

absl::Status CheckCostModel(const CostModel& model);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_COST_H_
