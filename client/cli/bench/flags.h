// The command line of the bench command.

#ifndef GRIDLEVEL_CLIENT_CLI_BENCH_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_BENCH_FLAGS_H_

#include "client/cli/flags.h"

namespace gridlevel::cli {

void AddBenchCommand(CLI::App& app, Action& chosen);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_BENCH_FLAGS_H_
