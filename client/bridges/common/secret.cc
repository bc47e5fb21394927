#include "client/bridges/common/secret.h"

#include <cerrno>
#include <filesystem>
#include <fstream>

#include "core/model/status_macros.h"

namespace gridlevel::bridge {

absl::StatusOr<std::string> Secret::Read() const {
  if (file.empty()) return text;
  GRIDLEVEL_TRY(CheckReadable(file));
  constexpr std::streamsize kLongestLine = 8192;
  char line[kLongestLine] = {};
  std::ifstream(file).getline(line, kLongestLine);
  std::string secret = line;
  if (secret.ends_with('\r')) secret.pop_back();
  if (secret.empty()) return absl::InvalidArgumentError("the first line of " + file + " is empty");
  return secret;
}

absl::Status CheckReadable(const std::string& path) {
  if (std::error_code error; std::filesystem::is_directory(path, error))
    return absl::InvalidArgumentError("cannot read " + path + ": it is a directory");
  if (path.empty() || std::ifstream(path).is_open()) return absl::OkStatus();
  return absl::InvalidArgumentError("cannot read " + path + ": " +
                                    std::generic_category().message(errno));
}

}  // namespace gridlevel::bridge
