#include "server/config/command_line.h"

#include <CLI/CLI.hpp>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/model/status_macros.h"
#include "server/config/config_file.h"
#include "server/config/options.h"

namespace gridlevel {
namespace {

absl::Status Set(const Option<Config>& option, const std::string& source, const std::string& text,
                 Config& config) {
  const absl::Status status = option.set(text, config);
  return status.ok() ? status
                     : absl::InvalidArgumentError(absl::StrCat(source, ": ", status.message()));
}

}  // namespace

absl::StatusOr<Invocation> ParseCommandLine(int argc, const char* const* argv) {
  CLI::App app(
      "The gridlevel controller: gives power requests start times that keep the load flat.",
      "gridleveld");
  app.footer(
      "Each setting can also be a variable (--data-dir is GRIDLEVEL_DATA_DIR) or a key in the\n"
      "configuration file. A flag beats a variable, which beats the file.");
  app.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  app.allow_extras();
  Invocation invocation;
  std::string config_path;
  app.set_version_flag("--version", "gridleveld " GRIDLEVEL_VERSION);
  app.add_option("--config", config_path, "A configuration file, in TOML")
      ->type_name("FILE")
      ->envname("GRIDLEVEL_CONFIG");
  app.add_flag("--check-config", invocation.check_config,
               "Check the settings and the files that they name, then exit");
  app.add_flag("--migrate", invocation.migrate,
               "Copy all zones from --data-dir into --database, then exit");
  const std::vector<Option<Config>> options = ServerOptions();
  for (const Option<Config>& option : options) {
    const std::string& help = option.help;
    if (option.value_name.empty()) {
      app.add_flag("--" + option.name, help);
    } else {
      app.add_option("--" + option.name, help)->type_name(option.value_name);
    }
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return Invocation{.print = app.help()};
  } catch (const CLI::CallForVersion& version) {
    return Invocation{.print = absl::StrCat(version.what(), "\n")};
  } catch (const CLI::ParseError& error) {
    return absl::InvalidArgumentError(absl::StrCat(error.what(), "; see --help"));
  }
  if (const std::vector<std::string> extras = app.remaining(); !extras.empty()) {
    // Only the name: a mistyped flag's value may be a secret.
    const std::string name = extras[0].substr(0, extras[0].find_first_of("=:"));
    return absl::InvalidArgumentError("unknown argument " + name + "; see --help");
  }

  Config& config = invocation.config;
  if (!config_path.empty()) GRIDLEVEL_TRY(ReadConfigFile(config_path, config));
  for (const Option<Config>& option : options) {
    const std::string variable =
        "GRIDLEVEL_" + absl::AsciiStrToUpper(absl::StrReplaceAll(option.name, {{"-", "_"}}));
    const CLI::Option* flag = app.get_option("--" + option.name);
    if (flag->count() > 0) {
      GRIDLEVEL_TRY(Set(option, "--" + option.name, flag->results().back(), config));
    } else if (const char* text = std::getenv(variable.c_str()); text != nullptr && *text != '\0') {
      GRIDLEVEL_TRY(Set(option, variable, text, config));
    }
  }
  GRIDLEVEL_TRY(CheckConfig(config));
  if (invocation.migrate && config.database.empty())
    return absl::InvalidArgumentError("--migrate needs --database");
  return invocation;
}

}  // namespace gridlevel
