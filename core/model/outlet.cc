#include "core/model/outlet.h"

#include "absl/strings/str_cat.h"

namespace gridlevel {

std::string LimitText(const LimitName& limit) {
  std::string text = "the zone's capacity";
  if (!limit.circuit.empty())
    text = absl::StrCat("the capacity of circuit \"", limit.circuit, "\"");
  if (limit.of_meter) text = "the meter's own capacity";
  return limit.phase == 0 ? text : absl::StrCat(text, " on L", limit.phase);
}

}  // namespace gridlevel
