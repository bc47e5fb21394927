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
  std::string objective, price_weight;
  std::optional<double> alpha, flatness_weight;
};

struct ZoneArguments {
  PolicyArguments policy;
  CostArguments cost;
  std::string slot, notice, retention;
};

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_ZONE_ARGUMENTS_H_
