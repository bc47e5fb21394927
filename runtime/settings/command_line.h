// A service's command line. A flag beats a variable, which beats the configuration file.

#ifndef GRIDLEVEL_RUNTIME_SETTINGS_COMMAND_LINE_H_
#define GRIDLEVEL_RUNTIME_SETTINGS_COMMAND_LINE_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "runtime/settings/option.h"

namespace gridlevel::settings {

struct CommandLine {
  // A flag that is no setting, and so has no variable and no key in the file.
  struct Action {
    std::string flag;
    std::string help;
    bool* given;
  };

  std::string program;
  std::string description;
  std::string version;
  std::string variable_prefix;
  Settings settings;
  bool* check_config;
  std::vector<Action> actions;
  std::function<absl::Status(const std::string& path)> read_file;
};

// Sets all that is given. Returns the help or the version if that is all that was asked for, and
// otherwise nothing.
absl::StatusOr<std::string> Parse(const CommandLine& line, int argc, const char* const* argv);

}  // namespace gridlevel::settings

#endif  // GRIDLEVEL_RUNTIME_SETTINGS_COMMAND_LINE_H_
