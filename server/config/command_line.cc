#include "server/config/command_line.h"

#include "core/model/status_macros.h"
#include "runtime/settings/command_line.h"
#include "server/config/config_file.h"
#include "server/config/options.h"

namespace gridlevel {

absl::StatusOr<Invocation> ParseCommandLine(int argc, const char* const* argv) {
  Invocation invocation;
  Config& config = invocation.config;
  const settings::CommandLine line{
      .program = "gridleveld",
      .description =
          "The gridlevel controller: gives power requests start times that keep the load flat.",
      .version = "gridleveld " GRIDLEVEL_VERSION,
      .variable_prefix = "GRIDLEVEL_",
      .settings = Bind(ServerOptions(), config),
      .check_config = &invocation.check_config,
      .actions = {{"--migrate", "Copy all zones from --data-dir into --database, then exit",
                   &invocation.migrate}},
      .read_file = [&](const std::string& path) { return ReadConfigFile(path, config); }};
  GRIDLEVEL_TRY_ASSIGN(invocation.print, Parse(line, argc, argv));
  if (!invocation.print.empty()) return invocation;
  GRIDLEVEL_TRY(CheckConfig(config));
  if (invocation.migrate && config.database.empty())
    return absl::InvalidArgumentError("--migrate needs --database");
  return invocation;
}

}  // namespace gridlevel
