// gridlevel-bridge: connects devices that speak other protocols to a controller.

#include <cstdio>
#include <string>

#include "client/bridges/ocpp/command.h"
#include "runtime/process/service_process.h"

namespace {

constexpr char kHelp[] = R"(Connects devices to a gridlevel controller.
Usage: gridlevel-bridge COMMAND [OPTIONS]

Commands:
  ocpp    A central system for chargers that speak OCPP 1.6J or 2.0.1

Each command has its own --help.
)";

}  // namespace

int main(int argc, char** argv) {
  const std::string command = argc > 1 ? argv[1] : "";
  if (command == "ocpp") return gridlevel::ocpp::RunCommand(argc - 1, argv + 1);
  if (command == "--version") return std::puts("gridlevel-bridge " GRIDLEVEL_VERSION) < 0;
  if (command == "--help" || command == "-h") return std::fputs(kHelp, stdout) < 0;
  return gridlevel::Exit(
      "gridlevel-bridge", gridlevel::kExitWrongCall,
      absl::InvalidArgumentError("the first argument must be a command, such as ocpp; see --help"));
}
