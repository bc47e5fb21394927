// What a zone's requests are scheduled around: its series, its circuits, and what it has measured.
// The scheduler's grid is made from these.

#ifndef GRIDLEVEL_SERVER_ZONE_SITE_H_
#define GRIDLEVEL_SERVER_ZONE_SITE_H_

#include <memory>

#include "server/zone/limits.h"
#include "server/zone/metered_places.h"
#include "server/zone/outlets.h"
#include "server/zone/series_set.h"

namespace gridlevel {

class Site {
 public:
  // After a change of the first two, or of the zone's settings, call Restate().
  SeriesSet series;
  std::shared_ptr<const CircuitTree> tree = CircuitTree::Empty();
  Outlets outlets;
  MeteredPlaces metered;

  // Each returns the new grid. The second is enough where only time has passed or readings have
  // come.
  Grid Restate(const ZoneSettings& settings, const Limits& limits, absl::Time now);
  Grid Renew(const ZoneSettings& settings, const Limits& limits, absl::Time now);

  // Whether time alone calls for Renew().
  bool IsDue(absl::Time now) const {
    return now >= unroll_again_at_ || (!metered.all().empty() && IsAnyPlaceDue(now));
  }
  // Without what readings add. It is kept only while there are metered places.
  const Grid& stated() const { return stated_; }

 private:
  bool IsAnyPlaceDue(absl::Time now) const;

  Grid stated_;
  absl::Time unroll_again_at_ = absl::InfiniteFuture();
};

// Whether a meter would measure both the zone and a circuit.
absl::Status CheckMeasuredOnce(const ZoneSettings& settings, const CircuitTree& tree);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_SITE_H_
