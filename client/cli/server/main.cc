#include <CLI/CLI.hpp>

#include "absl/synchronization/mutex.h"
#include "client/cli/server/flags.h"

int main(int argc, char** argv) {
  // Debian's Abseil has this on, which makes gRPC several times slower.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  CLI::App app("Schedules flexible loads so that the grid's load stays flat", "gridlevel");
  app.require_subcommand(1);
  gridlevel::cli::Action chosen;
  gridlevel::cli::AddServerCommands(app, chosen);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    std::cerr << "gridlevel: " << error.what() << '\n';
    return 2;
  }
  const absl::Status status = chosen();
  if (status.ok()) return 0;
  std::cerr << "gridlevel: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? 2 : 1;
}
