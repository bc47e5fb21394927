// How a command is told where its controller is, and who is calling.

#ifndef GRIDLEVEL_CLIENT_CLI_CONNECTION_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_CONNECTION_FLAGS_H_

#include "client/cli/flags.h"
#include "client/meter/endpoint.h"

namespace gridlevel::cli {

// The heading of such commands in the help.
inline constexpr char kControllerCommands[] = "Commands for a running controller";

// From $GRIDLEVEL_SERVER and $GRIDLEVEL_TOKEN. CLI11 does not read those, since it would let the
// commands that do not run overwrite a flag.
Endpoint EndpointFromEnvironment();

void AddCredentials(CLI::App& command, Endpoint& endpoint);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_CONNECTION_FLAGS_H_
