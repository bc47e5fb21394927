// The zone and those of its circuits that have a meter for their whole load.

#ifndef GRIDLEVEL_SERVER_ZONE_METERED_PLACES_H_
#define GRIDLEVEL_SERVER_ZONE_METERED_PLACES_H_

#include <map>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "core/online/metered/metered_place.h"
#include "server/zone/settings.h"

namespace gridlevel {

class MeteredPlaces {
 public:
  struct Place {
    CircuitId circuit;
    std::string meter_id;
    detail::MeteredPlace load;
  };
  // By the circuit's name, which is empty for the zone.
  using ByName = std::map<std::string, Place>;

  const ByName& all() const { return places_; }
  ByName::value_type* MeasuredBy(std::string_view meter_id);
  bool Any(absl::FunctionRef<bool(const detail::MeteredPlace&)> holds) const;

  // A place that stays keeps what it has learned, even with another meter.
  void Follow(const ZoneSettings& settings, const CircuitTree& tree);
  detail::Corrections Renew(absl::Time now, const Grid& stated);

  bool TakeUnsaved();
  std::map<std::string, std::string> Save() const;
  void Restore(const std::map<std::string, std::string>& memories);

 private:
  ByName places_;
  absl::Duration slot_length_;
  bool lost_one_ = false;  // Since the last save.
};

// All base load that is stated at the circuit, or the zone, and below it.
inline const StepSeries<Watts>& BaseLoadAt(CircuitId circuit, const Grid& grid) {
  return circuit == kZoneItself ? grid.base_load : grid.wiring->base_load(circuit);
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_METERED_PLACES_H_
