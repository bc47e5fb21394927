// The command line of the commands that need no server, and the flags that others share with them.

#ifndef GRIDLEVEL_CLIENT_CLI_FILE_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_FILE_FLAGS_H_

#include <functional>

#include "client/cli/commands.h"

namespace CLI {
class App;
}

namespace gridlevel::cli {

using Action = std::function<absl::Status()>;

void AddFileCommands(CLI::App& app, Action& chosen);

// --column, --unit, --date-order, --decimal and --encoding.
void AddSpellingFlags(CLI::App& command, ReadingArguments& arguments);
// FILE, and all flags for reading it, for its grid, and for the output, --timezone and --json too.
void AddFileFlags(CLI::App& command, FileArguments& arguments);
void AddPolicyFlags(CLI::App& command, PolicyArguments& arguments);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_FILE_FLAGS_H_
