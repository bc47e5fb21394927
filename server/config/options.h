// The server's settings by name.

#ifndef GRIDLEVEL_SERVER_CONFIG_OPTIONS_H_
#define GRIDLEVEL_SERVER_CONFIG_OPTIONS_H_

#include <vector>

#include "runtime/settings/option.h"
#include "server/config/config.h"

namespace gridlevel {

using settings::Option;

std::vector<Option<v1::ZoneSettings>> ZoneOptions();

// Only for the configuration file. Each text of `meters` adds one.
std::vector<Option<Circuit>> CircuitOptions();

// Includes the zone options, which set Config::zone_defaults.
std::vector<Option<Config>> ServerOptions();

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_CONFIG_OPTIONS_H_
