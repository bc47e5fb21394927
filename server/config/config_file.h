// The configuration file, in TOML: each flag's name as a key, and a table [zones.NAME] for each
// zone that should exist.

#ifndef GRIDLEVEL_SERVER_CONFIG_CONFIG_FILE_H_
#define GRIDLEVEL_SERVER_CONFIG_CONFIG_FILE_H_

#include <string>

#include "server/config/config.h"

namespace gridlevel {

absl::Status ReadConfigFile(const std::string& path, Config& config);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_CONFIG_CONFIG_FILE_H_
