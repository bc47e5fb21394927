// What every command needs to declare itself.

#ifndef GRIDLEVEL_CLIENT_CLI_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_FLAGS_H_

#include <CLI/CLI.hpp>
#include <functional>
#include <string>

#include "absl/status/status.h"
#include "client/meter/ids.h"

namespace gridlevel::cli {

// The chosen command, to run once the whole line is parsed.
using Action = std::function<absl::Status()>;

// Adds options under one heading.
struct FlagGroup {
  template <typename T>
  CLI::Option* Add(const std::string& name, T& value, const char* type,
                   const std::string& help) const {
    return command.add_option(name, value, help)->type_name(type)->group(heading);
  }

  CLI::App& command;
  const char* heading = "Options";
};

// A check for an option whose text goes on the wire as an id or a name.
inline std::string CheckSendable(const std::string& text) {
  return meter::CanSendId(text) ? "" : "it must be UTF-8 text of at most 128 bytes";
}

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_FLAGS_H_
