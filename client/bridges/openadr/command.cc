#include "client/bridges/openadr/command.h"

#include "client/bridges/openadr/ven.h"

namespace gridlevel::openadr {

int RunCommand(int argc, const char* const* argv) {
  Config config;
  const bridge::Command command{.name = "openadr",
                                .description =
                                    "Polls an OpenADR 3.0.1 or 3.1 server, and gives its prices "
                                    "and import limits to a gridlevel zone.",
                                .common = config.common,
                                .own = OwnSettings(config),
                                .finish = [&](const settings::TomlFile&) { return Finish(config); },
                                .make = [&](bridge::Loop& loop) { return StartVen(loop, config); }};
  return bridge::Run(command, argc, argv);
}

}  // namespace gridlevel::openadr
