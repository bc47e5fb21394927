// gridlevel-bridge: connects devices that speak other protocols to a controller.

#include <cstdio>
#include <string>

#include "client/bridges/mqtt/command.h"
#include "client/bridges/ocpp/command.h"
#include "client/bridges/openadr/command.h"
#include "runtime/process/service_process.h"

namespace {

constexpr char kHelp[] = R"(Connects devices to a gridlevel controller.
Usage: gridlevel-bridge COMMAND [OPTIONS]

Commands:
  ocpp     A central system for chargers that speak OCPP 1.6J or 2.0.1
  mqtt     Devices, smart plugs, meters and Home Assistant, through an MQTT broker
  openadr  Prices and import limits from a grid operator, by OpenADR 3.0.1 or 3.1

Each command has its own --help.
)";

}  // namespace

int main(int argc, char** argv) {
  const std::string command = argc > 1 ? argv[1] : "";
  if (command == "ocpp") return gridlevel::ocpp::RunCommand(argc - 1, argv + 1);
  if (command == "mqtt") return gridlevel::mqtt::RunCommand(argc - 1, argv + 1);
  if (command == "openadr") return gridlevel::openadr::RunCommand(argc - 1, argv + 1);
  if (command == "--version") return std::puts("gridlevel-bridge " GRIDLEVEL_VERSION) < 0;
  if (command == "--help" || command == "-h") return std::fputs(kHelp, stdout) < 0;
  return gridlevel::Exit(
      "gridlevel-bridge", gridlevel::kExitWrongCall,
      absl::InvalidArgumentError(
          "the first argument must be a command: ocpp, mqtt or openadr; see --help"));
}
