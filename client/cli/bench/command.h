// The bench command: takes the measurements, and prints them.

#ifndef GRIDLEVEL_CLIENT_CLI_BENCH_COMMAND_H_
#define GRIDLEVEL_CLIENT_CLI_BENCH_COMMAND_H_

#include <string>
#include <vector>

#include "client/cli/bench/measurements.h"

namespace gridlevel::cli {

struct BenchArguments {
  bench::Options options;
  std::string time = "3s";
  std::vector<std::string> only;
  bool json = false;
};
absl::Status Bench(BenchArguments arguments);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_BENCH_COMMAND_H_
