// Turns the flags that say how files are read into each file's own options.

#ifndef GRIDLEVEL_CLIENT_CLI_READING_FLAGS_H_
#define GRIDLEVEL_CLIENT_CLI_READING_FLAGS_H_

#include <string>
#include <vector>

#include "client/files/read_options.h"

namespace gridlevel::cli {

// As typed; empty means not given.
struct ReadingArguments {
  std::string slot, timezone, date, date_order, decimal, encoding, voltage;
  std::vector<std::string> columns, units, where, time_marks, energy_as;
};

// What flags call the files that no series' name stands for.
inline constexpr char kRequestsFile[] = "requests";
inline constexpr char kMeasuredLoadFile[] = "measured-load";

// Those that one command reads.
struct FileSet {
  std::vector<std::string> names;
  files::SharedFlags shared;
};

// For the file that flags call `file`. `all` must outlive the options.
absl::StatusOr<files::ReadOptions> ToReadOptions(const ReadingArguments& arguments,
                                                 const std::string& file = "",
                                                 FileSet* all = nullptr);

template <typename T>
absl::StatusOr<T> ForFlag(const std::string& flag, absl::StatusOr<T> parsed) {
  if (parsed.ok()) return parsed;
  return absl::InvalidArgumentError(flag + ": " + std::string(parsed.status().message()));
}

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_READING_FLAGS_H_
