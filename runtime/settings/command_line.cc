#include "runtime/settings/command_line.h"

#include <CLI/CLI.hpp>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace gridlevel::settings {
namespace {

absl::Status Set(const Setting& setting, const std::string& source, const std::string& text) {
  const absl::Status status = setting.set(text);
  return status.ok() ? status
                     : absl::InvalidArgumentError(absl::StrCat(source, ": ", status.message()));
}

void Declare(const CommandLine& line, std::string& config_path, CLI::App& app) {
  app.footer("Each setting can also be a variable (--data-dir is " + line.variable_prefix +
             "DATA_DIR) or a key in the\n"
             "configuration file. A flag beats a variable, which beats the file.");
  app.option_defaults()->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  app.allow_extras();
  app.set_version_flag("--version", line.version);
  app.add_option("--config", config_path, "A configuration file, in TOML")
      ->type_name("FILE")
      ->envname(line.variable_prefix + "CONFIG");
  app.add_flag("--check-config", *line.check_config,
               "Check the settings and the files that they name, then exit");
  for (const auto& [flag, help, given] : line.actions) app.add_flag(flag, *given, help);
  for (const Setting& setting : line.settings) {
    if (setting.value_name.empty()) {
      app.add_flag("--" + setting.name, setting.help);
    } else {
      app.add_option("--" + setting.name, setting.help)->type_name(setting.value_name);
    }
  }
}

}  // namespace

absl::StatusOr<std::string> Parse(const CommandLine& line, int argc, const char* const* argv) {
  CLI::App app(line.description, line.program);
  std::string config_path;
  Declare(line, config_path, app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp&) {
    return app.help();
  } catch (const CLI::CallForVersion& version) {
    return absl::StrCat(version.what(), "\n");
  } catch (const CLI::ParseError& error) {
    return absl::InvalidArgumentError(absl::StrCat(error.what(), "; see --help"));
  }
  if (const std::vector<std::string> extras = app.remaining(); !extras.empty()) {
    // Only the name: a mistyped flag's value may be a secret.
    const std::string name = extras[0].substr(0, extras[0].find_first_of("=:"));
    return absl::InvalidArgumentError("unknown argument " + name + "; see --help");
  }

  if (!config_path.empty()) GRIDLEVEL_TRY(line.read_file(config_path));
  for (const Setting& setting : line.settings) {
    const std::string variable = line.variable_prefix + absl::AsciiStrToUpper(absl::StrReplaceAll(
                                                            setting.name, {{"-", "_"}}));
    const CLI::Option* flag = app.get_option("--" + setting.name);
    if (flag->count() > 0) {
      GRIDLEVEL_TRY(Set(setting, "--" + setting.name, flag->results().back()));
    } else if (const char* text = std::getenv(variable.c_str()); text != nullptr && *text != '\0') {
      GRIDLEVEL_TRY(Set(setting, variable, text));
    }
  }
  return "";
}

}  // namespace gridlevel::settings
