#include "server/storage/directory_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>

namespace gridlevel {
namespace {

// A new directory survives a power cut only once its parent is synced.
void SyncParent(const std::filesystem::path& directory) {
  const int parent = open((directory / "..").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (parent < 0) return;
  fsync(parent);
  close(parent);
}

}  // namespace

absl::StatusOr<DirectoryLock> DirectoryLock::Acquire(const std::filesystem::path& directory) {
  const auto failure = [&](const std::string& cause) {
    return absl::FailedPreconditionError("cannot use the data directory " + directory.string() +
                                         ": " + cause);
  };
  std::error_code error;
  if (std::filesystem::create_directories(directory, error)) {
    std::filesystem::permissions(directory, std::filesystem::perms::owner_all, error);
    SyncParent(directory);
  }
  if (error) return failure(error.message());
  DirectoryLock lock(open((directory / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (lock.descriptor_ < 0) return failure(std::strerror(errno));
  if (flock(lock.descriptor_, LOCK_EX | LOCK_NB) != 0) {
    return failure(errno == EWOULDBLOCK ? "another server holds it" : std::strerror(errno));
  }
  return lock;
}

DirectoryLock::~DirectoryLock() {
  if (descriptor_ >= 0) close(descriptor_);
}

}  // namespace gridlevel
