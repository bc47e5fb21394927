// What gridleveld was asked to do.

#ifndef GRIDLEVEL_SERVER_CONFIG_COMMAND_LINE_H_
#define GRIDLEVEL_SERVER_CONFIG_COMMAND_LINE_H_

#include <string>

#include "server/config/config.h"

namespace gridlevel {

struct Invocation {
  std::string print;  // If set, the help or version: print it and do nothing else.
  bool check_config = false;
  bool migrate = false;
  Config config;
};

// Reads the configuration file, then GRIDLEVEL_* variables, then the flags.
absl::StatusOr<Invocation> ParseCommandLine(int argc, const char* const* argv);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_CONFIG_COMMAND_LINE_H_
