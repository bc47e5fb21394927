// A zone's settings as typed; empty means not given.

#ifndef GRIDLEVEL_CLIENT_CLI_ZONE_ARGUMENTS_H_
#define GRIDLEVEL_CLIENT_CLI_ZONE_ARGUMENTS_H_

#include <optional>
#include <string>

namespace gridlevel::cli {

struct PolicyArguments {
  std::string policy, reference, placement;
  std::optional<double> class_ratio, delivery_weight;
};

struct CostArguments {
  std::string objective, price_weight, billing_period;
  std::optional<double> alpha, flatness_weight;
};

struct SiteArguments {
  std::string meter_capacity, meter_phase_capacity, fallback_load;
  std::optional<double> reserve_quantile;
};

struct ZoneArguments {
  PolicyArguments policy;
  CostArguments cost;
  SiteArguments site;
  std::string slot, notice, retention, measured_by, reading_timeout;
};

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_ZONE_ARGUMENTS_H_
