// One command of gridlevel-bridge: reads its settings, checks them and serves. All commands can
// share one configuration file, in which each has a table of its name.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_COMMAND_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_COMMAND_H_

#include <functional>
#include <map>
#include <string>

#include "client/bridges/common/service.h"
#include "runtime/settings/toml_file.h"

namespace gridlevel::bridge {

struct Command {
  std::string name;
  std::string description;
  CommonConfig& common;
  settings::Settings own;
  // The tables under its own, which `finish` reads, and how to write each.
  std::map<std::string, std::string> tables;
  // What to say about keys that are likely to be put in its table by mistake.
  std::map<std::string, std::string> advice;
  // Called once the settings are in, with an empty file if there is none. It touches no network.
  std::function<absl::Status(const settings::TomlFile&)> finish;
  MakeBridge make;
};

// The first argument is the command's name. Returns the exit status.
int Run(const Command& command, int argc, const char* const* argv);

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_COMMAND_H_
