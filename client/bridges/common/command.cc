#include "client/bridges/common/command.h"

#include <algorithm>
#include <cstdio>

#include "runtime/log/log.h"
#include "runtime/process/service_process.h"
#include "runtime/settings/command_line.h"

namespace gridlevel::bridge {
namespace {

using settings::Settings;
using settings::TomlFile;

constexpr char kProgram[] = "gridlevel-bridge";
constexpr std::string_view kCommands[] = {"mqtt", "ocpp", "openadr"};

absl::Status ReadTop(const Command& command, const TomlFile& file, const Settings& common) {
  for (const auto& [key, node] : file.root()) {
    if (node.is_table() && std::ranges::count(kCommands, key.str()) > 0) continue;
    absl::Status applied = file.Apply(key, node, common);
    if (applied.ok()) continue;
    if (const auto table = command.tables.find(std::string(key.str()));
        table != command.tables.end())
      return file.Fault(key, table->second);
    if (!file.Apply(key, node, command.own).ok()) return applied;
    return file.Fault(key, "this setting belongs under [" + command.name + "]");
  }
  return absl::OkStatus();
}

absl::Status ReadOwnTable(const Command& command, const TomlFile& file, const Settings& all) {
  const toml::table* own = file.root()[command.name].as_table();
  if (own == nullptr) return absl::OkStatus();
  for (const auto& [key, node] : *own) {
    const std::string name(key.str());
    if (command.advice.contains(name)) return file.Fault(key, command.advice.at(name));
    if (!command.tables.contains(name)) {
      GRIDLEVEL_TRY(file.Apply(key, node, all));
    } else if (!node.is_table()) {
      return file.Fault(key, command.tables.at(name));
    }
  }
  return absl::OkStatus();
}

// Returns the help or the version, if that is all that was asked for.
absl::StatusOr<std::string> Configure(const Command& command, int argc, const char* const* argv,
                                      bool& only_check) {
  const Settings common = Bind(CommonOptions(command.common), command.common);
  Settings all = command.own;
  all.insert(all.end(), common.begin(), common.end());
  TomlFile file;
  // What all bridges share stands at the top. A command's table may hold any setting, and wins.
  const auto read_file = [&](const std::string& path) {
    GRIDLEVEL_TRY_ASSIGN(file, TomlFile::Read(path));
    GRIDLEVEL_TRY(ReadTop(command, file, common));
    return ReadOwnTable(command, file, all);
  };
  const settings::CommandLine line{.program = kProgram + (" " + command.name),
                                   .description = command.description,
                                   .version = "gridlevel-bridge " GRIDLEVEL_VERSION,
                                   .variable_prefix = "GRIDLEVEL_BRIDGE_",
                                   .settings = all,
                                   .check_config = &only_check,
                                   .read_file = read_file};
  GRIDLEVEL_TRY_ASSIGN(std::string print, Parse(line, argc, argv));
  if (!print.empty()) return print;
  GRIDLEVEL_TRY(SetLogLevel(command.common.log_level));
  GRIDLEVEL_TRY(command.finish(file));
  GRIDLEVEL_TRY(CheckCommon(command.common));
  return "";
}

}  // namespace

int Run(const Command& command, int argc, const char* const* argv) {
  PrepareToServe();
  bool only_check = false;
  const absl::StatusOr<std::string> print = Configure(command, argc, argv, only_check);
  if (!print.ok()) return Exit(kProgram, kExitWrongCall, print.status());
  if (!print->empty()) return std::fputs(print->c_str(), stdout) < 0 ? kExitFailed : 0;
  if (only_check) return std::puts("the configuration is valid") < 0 ? kExitFailed : 0;
  const absl::Status served = Serve(command.common, command.make);
  return served.ok() ? 0 : Exit(kProgram, kExitFailed, served);
}

}  // namespace gridlevel::bridge
