// A password that is given as it is, or in a file that can be renewed while a bridge runs.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_SECRET_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_SECRET_H_

#include <string>

#include "absl/status/statusor.h"

namespace gridlevel::bridge {

struct Secret {
  bool is_set() const { return !text.empty() || !file.empty(); }
  // The file's first line, or else the text.
  absl::StatusOr<std::string> Read() const;

  std::string text;
  std::string file;
};

// Parsers for the two settings. The one that is given last holds.
inline absl::StatusOr<Secret> SecretText(const std::string& text) { return Secret{.text = text}; }
inline absl::StatusOr<Secret> SecretFile(const std::string& path) { return Secret{.file = path}; }

// An error that names the file, unless it can be read or `path` is empty.
absl::Status CheckReadable(const std::string& path);

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_SECRET_H_
