// Every setting by name, with its help and its parser. Flags, the environment and the file all go
// through these.

#ifndef GRIDLEVEL_SERVER_CONFIG_OPTIONS_H_
#define GRIDLEVEL_SERVER_CONFIG_OPTIONS_H_

#include <functional>
#include <string>
#include <vector>

#include "server/config/config.h"

namespace gridlevel {

template <typename Target>
struct Option {
  std::string name;        // As a flag, without the dashes in front.
  std::string value_name;  // Empty for a switch.
  std::string help;
  std::function<absl::Status(const std::string&, Target&)> set;
};

std::vector<Option<v1::ZoneSettings>> ZoneOptions();

// Only for the configuration file. Each text of `meters` adds one.
std::vector<Option<Circuit>> CircuitOptions();

// Includes the zone options, which set Config::zone_defaults.
std::vector<Option<Config>> ServerOptions();

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_CONFIG_OPTIONS_H_
