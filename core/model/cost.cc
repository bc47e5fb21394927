#include "core/model/cost.h"

#include "absl/strings/str_cat.h"
#include "core/model/job.h"

namespace gridlevel {

absl::Status CheckCostModel(const CostModel& model) {
  if (!(model.alpha > 1 && model.alpha <= 10)) {
    return absl::InvalidArgumentError(
        absl::StrCat("alpha must be above 1 and at most 10, not ", model.alpha));
  }
  if (!(model.flatness_weight >= 0 && model.flatness_weight <= 1e6)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the flatness weight must be 0 to 1000000, not ", model.flatness_weight));
  }
  if (model.price_weight < Watts(0) || model.price_weight > kMaxPower) {
    return absl::InvalidArgumentError(absl::StrCat("the price weight must be 0 W to 100 GW, not ",
                                                   model.price_weight.value, " W"));
  }
  return absl::OkStatus();
}

}  // namespace gridlevel
