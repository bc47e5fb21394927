#include "client/bridges/mqtt/command.h"

#include "client/bridges/mqtt/hub.h"

namespace gridlevel::mqtt {

int RunCommand(int argc, const char* const* argv) {
  Config config;
  const bridge::Command command{
      .name = "mqtt",
      .description =
          "Connects devices, smart plugs, meters and Home Assistant to a gridlevel controller, "
          "through an MQTT broker.",
      .common = config.common,
      .own = OwnSettings(config),
      .tables = {{"appliances", kHowToWriteAppliance}, {"readings", kHowToWriteReadings}},
      .finish = [&](const settings::TomlFile& file) { return Finish(file, config); },
      .make = [&](bridge::Loop& loop) { return StartHub(loop, config); }};
  return bridge::Run(command, argc, argv);
}

}  // namespace gridlevel::mqtt
