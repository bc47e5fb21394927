// Files of circuits. docs/circuits.md describes what is read.

#ifndef GRIDLEVEL_CLIENT_FILES_CIRCUIT_FILE_H_
#define GRIDLEVEL_CLIENT_FILES_CIRCUIT_FILE_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/files/read_options.h"
#include "core/model/circuit_tree.h"

namespace gridlevel::files {

struct CircuitFile {
  std::shared_ptr<const CircuitTree> tree;
  std::vector<std::string> notes;  // What was assumed, or not read.
};

// A row that cannot be read refuses the whole file, since it may be a limit.
absl::StatusOr<CircuitFile> ParseCircuits(std::string bytes, const ReadOptions& options);
absl::StatusOr<CircuitFile> ReadCircuits(const std::string& path, const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_CIRCUIT_FILE_H_
