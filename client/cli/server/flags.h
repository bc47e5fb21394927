// The command line of the commands that talk to a controller.

#ifndef GRIDLEVEL_CLIENT_CLI_SERVER_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_SERVER_FLAGS_H_

#include "client/cli/file_flags.h"

namespace gridlevel::cli {

void AddServerCommands(CLI::App& app, Action& chosen);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_SERVER_FLAGS_H_
