#include <CLI/CLI.hpp>

#include "absl/synchronization/mutex.h"
#include "client/cli/bench/flags.h"
#include "client/cli/controller/flags.h"
#include "client/cli/files/flags.h"
#include "client/cli/terminal.h"

int main(int argc, char** argv) {
  // Debian's Abseil has this on, which makes gRPC several times slower.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  CLI::App app("Schedules flexible loads so that the grid's load stays flat", "gridlevel");
  app.require_subcommand(1);
  gridlevel::cli::Action chosen;
  app.set_version_flag("--version", "gridlevel " GRIDLEVEL_VERSION);
  gridlevel::cli::AddFileCommands(app, chosen);
  // Declaring all commands takes longer than scheduling a day's requests.
  const auto is_chosen = [&](CLI::App* command) {
    return argc > 1 && command->get_name() == argv[1];
  };
  if (app.get_subcommands(is_chosen).empty()) {
    gridlevel::cli::AddControllerCommands(app, chosen);
    gridlevel::cli::AddBenchCommand(app, chosen);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    if (argc == 1) std::cerr << app.help();
    const bool unknown_command = argc > 1 && app.get_subcommands().empty();
    gridlevel::cli::Warn(
        (unknown_command ? "there is no command " + std::string(argv[1]) : error.what()) +
        "; see --help");
    return 2;
  }
  const absl::Status status = chosen();
  if (status.ok()) return 0;
  gridlevel::cli::Warn(std::string(status.message()));
  return absl::IsInvalidArgument(status) ? 2 : 1;
}
