// The command line of the commands that talk to a controller.

#ifndef GRIDLEVEL_CLIENT_CLI_CONTROLLER_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_CONTROLLER_FLAGS_H_

#include "client/cli/flags.h"

namespace gridlevel::cli {

void AddControllerCommands(CLI::App& app, Action& chosen);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_CONTROLLER_FLAGS_H_
