// Keeps a second server out of a data directory. The kernel frees the lock when its process dies.

#ifndef GRIDLEVEL_SERVER_STORAGE_DIRECTORY_LOCK_H_
#define GRIDLEVEL_SERVER_STORAGE_DIRECTORY_LOCK_H_

#include <filesystem>
#include <utility>

#include "absl/status/statusor.h"

namespace gridlevel {

class DirectoryLock {
 public:
  // Creates the directory, for its owner alone, if it is missing.
  static absl::StatusOr<DirectoryLock> Acquire(const std::filesystem::path& directory);

  DirectoryLock(DirectoryLock&& other) noexcept
      : descriptor_(std::exchange(other.descriptor_, -1)) {}
  ~DirectoryLock();

 private:
  explicit DirectoryLock(int descriptor) : descriptor_(descriptor) {}

  int descriptor_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_DIRECTORY_LOCK_H_
