// A zone's settings.

#ifndef GRIDLEVEL_SERVER_ZONE_SETTINGS_H_
#define GRIDLEVEL_SERVER_ZONE_SETTINGS_H_

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/model/circuit_tree.h"
#include "core/model/grid.h"
#include "core/model/reading.h"
#include "core/model/timebase.h"
#include "core/online/policy_options.h"
#include "gridlevel/v1/zone.pb.h"

namespace gridlevel {

inline constexpr char kDefaultZone[] = "default";

inline std::string ZoneOrDefault(const std::string& name) {
  return name.empty() ? kDefaultZone : name;
}

struct ZoneSettings {
  friend bool operator==(const ZoneSettings&, const ZoneSettings&) = default;

  Timebase timebase() const { return Timebase(slot_length); }

  absl::Duration slot_length = absl::Minutes(15);
  Objective objective = Objective::kCost;
  CostModel cost;
  PolicyOptions policy;
  absl::Duration notice = absl::Seconds(30);
  absl::Duration retention = absl::Hours(24 * 7);
  Fuse meter_fuse;
  std::string measured_by;
  MeteringOptions metering;
  BillingPeriod billing_period;
};

// `settings` with the fields that `patch` sets, or what is wrong with them.
absl::StatusOr<ZoneSettings> Patched(ZoneSettings settings, const v1::ZoneSettings& patch);

v1::ZoneSettings ToProto(const ZoneSettings& settings);

// `current` if none is specified.
absl::StatusOr<Objective> ObjectiveOr(v1::Objective objective, Objective current);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_SETTINGS_H_
