// A zone's settings from the command line.

#ifndef GRIDLEVEL_CLIENT_CLI_SERVER_SETTINGS_H_
#define GRIDLEVEL_CLIENT_CLI_SERVER_SETTINGS_H_

#include "client/cli/server/commands.h"
#include "gridlevel/v1/zone.pb.h"

namespace gridlevel::cli {

// Holds only what was given.
absl::StatusOr<v1::ZoneSettings> ToSettings(const ZoneArguments& arguments);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_SERVER_SETTINGS_H_
