// The command line of the commands that talk to a controller.

#ifndef GRIDLEVEL_CLIENT_CLI_SERVER_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_SERVER_FLAGS_H_

#include <functional>

#include "absl/status/status.h"

namespace CLI {
class App;
}

namespace gridlevel::cli {

using Action = std::function<absl::Status()>;
void AddServerCommands(CLI::App& app, Action& chosen);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_SERVER_FLAGS_H_
