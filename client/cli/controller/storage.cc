// backup and migrate.

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <iostream>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "client/cli/controller/commands.h"
#include "client/cli/controller/remote.h"
#include "client/process/process.h"
#include "core/model/status_macros.h"

namespace gridlevel::cli {
namespace {

absl::Status SystemError(const std::string& what) {
  return absl::UnknownError(
      absl::StrCat("cannot ", what, ": ", std::generic_category().message(errno)));
}

}  // namespace

// The file gets its name only once it is whole and on disk, so a failure spoils no older backup.
absl::Status Backup(const Remote& remote, const std::string& path, bool overwrite) {
  std::error_code error;
  const auto existing = std::filesystem::status(path, error);
  if (exists(existing) && !is_regular_file(existing))
    return absl::InvalidArgumentError(path + " is not a regular file");
  if (exists(existing) && !overwrite)
    return absl::AlreadyExistsError(path + " exists; --force replaces it");
  std::string partial = path + ".XXXXXX";
  const int descriptor = mkstemp(partial.data());
  FILE* file = descriptor < 0 ? nullptr : fdopen(descriptor, "wb");
  if (file == nullptr) return SystemError("write " + path);
  const absl::Cleanup tidy = [&] {
    fclose(file);
    unlink(partial.c_str());
  };

  size_t bytes = 0;
  absl::Status written;
  GRIDLEVEL_TRY(remote.controller.Read(v1::BackupRequest(), [&](const v1::BackupResponse& part) {
    bytes += part.data().size();
    if (fwrite(part.data().data(), 1, part.data().size(), file) < part.data().size())
      written = SystemError("write " + path);
    return written.ok();
  }));
  GRIDLEVEL_TRY(written);
  if (fflush(file) != 0 || fsync(fileno(file)) != 0 || rename(partial.c_str(), path.c_str()) != 0) {
    return SystemError("write " + path);
  }
  const int directory = open(std::filesystem::absolute(path).parent_path().c_str(), O_RDONLY);
  if (directory >= 0) {
    fsync(directory);
    close(directory);
  }
  if (remote.json) {
    std::cout << "{\"bytes\":" << bytes << "}\n";
  } else {
    std::cout << "Wrote " << bytes << " bytes to " << path
              << ". To restore it, put it in an empty data directory as gridlevel.db.\n";
  }
  return absl::OkStatus();
}

absl::Status Migrate(const std::string& data_directory, const std::string& database) {
  // The URL may hold a password, which must not stay in the list of processes.
  setenv("GRIDLEVEL_DATABASE", database.c_str(), /*overwrite=*/1);
  const std::string server = FindProgram("gridleveld");
  execlp(server.c_str(), server.c_str(), "--migrate", "--data-dir", data_directory.c_str(),
         nullptr);
  return SystemError("run " + server);
}

}  // namespace gridlevel::cli
