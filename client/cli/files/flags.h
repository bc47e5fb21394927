// The command line of the commands that need no server.

#ifndef GRIDLEVEL_CLIENT_CLI_FILES_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_FILES_FLAGS_H_

#include "client/cli/flags.h"

namespace gridlevel::cli {

void AddFileCommands(CLI::App& app, Action& chosen);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_FILES_FLAGS_H_
