// Runs the real program on files of a test's own.

#ifndef GRIDLEVEL_TESTS_CLIENT_CLI_FILE_COMMANDS_H_
#define GRIDLEVEL_TESTS_CLIENT_CLI_FILE_COMMANDS_H_

#include <gmock/gmock.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/e2e/server.h"

namespace gridlevel::testing {

using nlohmann::json;

class FileCommands : public ::testing::Test {
 protected:
  std::string Path(const std::string& name) const { return directory_.Path(name); }
  std::string Write(const std::string& name, const std::string& contents) const {
    std::ofstream(Path(name)) << contents;
    return Path(name);
  }
  std::string Contents(const std::string& name) const {
    return (std::ostringstream() << std::ifstream(Path(name)).rdbuf()).str();
  }
  std::string Requests(const std::string& rows) const {
    return Write("requests.csv", "id,release,deadline,duration,power\n" + rows);
  }

  static Finished Cli(Arguments arguments) {
    arguments.insert(arguments.begin(), Program("gridlevel"));
    return RunToEnd(arguments);
  }
  static json Json(Arguments arguments) {
    arguments.emplace_back("--json");
    const Finished finished = Cli(arguments);
    EXPECT_EQ(finished.exit_status, 0) << finished.errors;
    return json::parse(finished.output);
  }

 private:
  TemporaryDirectory directory_;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_CLIENT_CLI_FILE_COMMANDS_H_
