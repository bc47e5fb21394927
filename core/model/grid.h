// What jobs are scheduled on: the objective, and the feeder's base load, prices and capacity.

#ifndef GRIDLEVEL_CORE_MODEL_GRID_H_
#define GRIDLEVEL_CORE_MODEL_GRID_H_

#include <cmath>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/model/step_series.h"
#include "core/model/units.h"

namespace gridlevel {

enum class Objective {
  kCost,  // The sum of the slots' costs.
  kPeak,  // The highest base plus scheduled load; cost breaks ties.
};

std::string_view ObjectiveName(Objective objective);
absl::StatusOr<Objective> ParseObjective(std::string_view name);

inline constexpr Watts kUnlimited{int64_t{1} << 61};

// The cost of one slot, in W^α:
//
//   flatness_weight · |base + scheduled|^α  +  α · price_weight^(α−1) · (price / 100) · scheduled
//
// So a price of 100 per MWh repels load as hard as `price_weight` of load already there. At α = 2,
// an hour that is cheaper by 100 per MWh draws `price_weight` more load than its neighbours.
struct CostModel {
  friend bool operator==(const CostModel&, const CostModel&) = default;

  double Flatness(double total_watts) const {
    return flatness_weight *
           (alpha == 2 ? total_watts * total_watts : std::pow(std::abs(total_watts), alpha));
  }
  // Multiplies price × scheduled watts.
  double PriceFactor() const {
    return alpha * std::pow(static_cast<double>(price_weight.value), alpha - 1) / 100;
  }
  double SlotCost(Watts base, Watts scheduled, double price) const {
    const double flatness = Flatness(static_cast<double>((base + scheduled).value));
    if (price == 0) return flatness;
    return flatness + PriceFactor() * price * static_cast<double>(scheduled.value);
  }

  double alpha = 2;            // Above 1, at most 10.
  double flatness_weight = 1;  // 0 leaves only the price.
  Watts price_weight{10'000};  // 0 ignores the price.
};

absl::Status CheckCostModel(const CostModel& model);

struct Grid {
  // How much scheduled load the slot can take: none where the base load alone fills it.
  Watts Headroom(Slot slot) const {
    return std::max(Watts(0), capacity.At(slot) - base_load.At(slot));
  }
  // The first slot after `slot` in which any series changes, or kEndOfTime.
  Slot NextChange(Slot slot) const {
    return std::min(
        {base_load.NextChange(slot), price.NextChange(slot), capacity.NextChange(slot)});
  }
  bool has_capacity() const { return capacity != StepSeries<Watts>(kUnlimited); }

  Objective objective = Objective::kCost;
  CostModel cost;
  StepSeries<Watts> base_load;             // Negative where the feeder exports.
  StepSeries<double> price;                // Per MWh, in any one currency.
  StepSeries<Watts> capacity{kUnlimited};  // A limit on base plus scheduled load.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_GRID_H_
