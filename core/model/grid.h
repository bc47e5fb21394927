// What jobs are scheduled on: the objective, and the feeder's base load, prices and capacity.

#ifndef GRIDLEVEL_CORE_MODEL_GRID_H_
#define GRIDLEVEL_CORE_MODEL_GRID_H_

#include <algorithm>
#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/model/billing_period.h"
#include "core/model/cost.h"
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

class Wiring;

struct Grid {
  // How much scheduled load the slot can take. Kept for release 0.1; use RoomIn() of room.h.
  Watts Headroom(Slot slot) const;
  // The first slot after `slot` in which any of the zone's own series changes, or kEndOfTime.
  Slot NextChange(Slot slot) const {
    return std::min({base_load.NextChange(slot), price.NextChange(slot), capacity.NextChange(slot),
                     reserve.NextChange(slot)});
  }
  bool has_capacity() const { return capacity != StepSeries<Watts>(kUnlimited); }
  bool PricesVaryAfter(Slot slot) const {
    return cost.price_weight > Watts(0) && price.NextChange(slot) < kEndOfTime;
  }

  Objective objective = Objective::kCost;
  CostModel cost;
  StepSeries<Watts> base_load;             // Negative where the feeder exports.
  StepSeries<double> price;                // Per MWh, in any one currency.
  StepSeries<Watts> capacity{kUnlimited};  // A limit on base plus scheduled load.
  // Kept free under the capacity, for the error of a forecast base load.
  StepSeries<Watts> reserve{};
  std::shared_ptr<const Wiring> wiring{};  // Null without circuits; see wiring.h.
  // For the peak objective online: load is free under the peak that its period has already had.
  BillingPeriod billing_period{};
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_GRID_H_
