// What really became of a request, which a controller learns only as it happens.

#ifndef GRIDLEVEL_CORE_MODEL_VISIT_H_
#define GRIDLEVEL_CORE_MODEL_VISIT_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "core/model/ending.h"
#include "core/model/job.h"

namespace gridlevel {

// Stands for a meter in what a zone learns. It is stored, so it is the same in every release:
// FNV-1a of the id.
inline uint64_t MeterKey(std::string_view meter_id) {
  uint64_t hash = 14'695'981'039'346'656'037U;
  for (const char byte : meter_id) hash = (hash ^ static_cast<uint8_t>(byte)) * 1'099'511'628'211U;
  return hash;
}

struct Visit {
  struct End {
    Slot slot;
    Ending ending;
  };

  // When and why the load ends by itself, if it starts at `start` or not at all.
  End EndFrom(std::optional<Slot> start) const {
    if (start && *start + need <= departure) return {*start + need, Ending::kFinished};
    return {departure, Ending::kLeft};
  }

  Slots need;                   // How long it runs until it has finished: at least one slot.
  Slot departure = kEndOfTime;  // Not before its release.
  bool best_effort = false;
  std::optional<uint64_t> meter;  // Unset for a meter that comes only once.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_VISIT_H_
