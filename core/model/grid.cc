#include "core/model/grid.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "core/model/room.h"

namespace gridlevel {

std::string_view ObjectiveName(Objective objective) {
  return objective == Objective::kCost ? "cost" : "peak";
}

absl::StatusOr<Objective> ParseObjective(std::string_view name) {
  for (const Objective objective : {Objective::kCost, Objective::kPeak}) {
    if (name == ObjectiveName(objective)) return objective;
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the objective must be cost or peak, not \"", std::string(name), "\""));
}

Watts Grid::Headroom(Slot slot) const { return RoomIn(*this, slot).left(); }

}  // namespace gridlevel
