// Loaded into a server with LD_PRELOAD, this stands in for its disk. In $GRIDLEVEL_DISK:
//
//   synced/      gets a copy of each file as it is synced: all that a power cut would leave
//   full         while it exists, writes fail with ENOSPC
//   sync-fails   while it exists, syncs fail with EIO

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>

namespace {

namespace fs = std::filesystem;

fs::path Disk() {
  const char* directory = std::getenv("GRIDLEVEL_DISK");
  return directory == nullptr ? "" : directory;
}

bool Fails(const char* fault, int error) {
  if (!fs::exists(Disk() / fault)) return false;
  errno = error;
  return true;
}

int Sync(int descriptor) {
  if (Fails("sync-fails", EIO)) return -1;
  const fs::path link = "/proc/self/fd/" + std::to_string(descriptor);
  if (!fs::is_regular_file(link)) return 0;
  const fs::path name = fs::read_symlink(link).filename();
  fs::copy_file(link, Disk() / name, fs::copy_options::overwrite_existing);
  fs::rename(Disk() / name, Disk() / "synced" / name);
  return 0;
}

}  // namespace

extern "C" {

int fsync(int descriptor) { return Sync(descriptor); }
int fdatasync(int descriptor) { return Sync(descriptor); }

ssize_t pwrite64(int descriptor, const void* data, size_t size, off64_t offset) {
  return Fails("full", ENOSPC) ? -1 : syscall(SYS_pwrite64, descriptor, data, size, offset);
}

int unlink(const char* path) noexcept {
  const fs::path copy = Disk() / "synced" / fs::path(path).filename();
  syscall(SYS_unlinkat, AT_FDCWD, copy.c_str(), 0);
  return static_cast<int>(syscall(SYS_unlinkat, AT_FDCWD, path, 0));
}
}
