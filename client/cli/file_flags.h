// The flags of any command that takes a file.

#ifndef GRIDLEVEL_CLIENT_CLI_FILE_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_FILE_FLAGS_H_

#include "client/cli/flags.h"
#include "client/cli/input.h"

namespace gridlevel::cli {

// Those that settle what a file leaves open, except --timezone.
void AddSpellingFlags(CLI::App& command, ReadingArguments& arguments);

// FILE and all flags for reading it, with --timezone and --json.
void AddRequestFile(CLI::App& command, FileArguments& arguments);
void AddBestEffort(CLI::App& command, FileArguments& arguments);
void AddGrid(CLI::App& command, FileArguments& arguments);
void AddOutput(CLI::App& command, FileArguments& arguments);
void AddPlot(CLI::App& command, FileArguments& arguments);
// All but --best-effort.
void AddFileFlags(CLI::App& command, FileArguments& arguments);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_FILE_FLAGS_H_
