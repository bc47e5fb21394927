#include "client/bridges/common/database.h"

#include <filesystem>

#include "absl/strings/str_cat.h"

namespace gridlevel::bridge {
namespace {

constexpr int kBusyTimeoutMs = 5000;  // Another bridge may share the file.

}  // namespace

absl::StatusOr<std::unique_ptr<SQLite::Database>> OpenDatabase(const std::string& directory,
                                                               const DatabaseKind& kind) {
  const std::string path = std::filesystem::path(directory) / kind.file;
  try {
    std::filesystem::create_directories(directory);
    auto database = std::make_unique<SQLite::Database>(
        path, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE, kBusyTimeoutMs);
    if (database->execAndGet("PRAGMA user_version").getInt() > kind.format)
      return absl::FailedPreconditionError(path + " was written by a later release");
    database->exec(absl::StrCat(kind.schema, "PRAGMA user_version = ", kind.format));
    return database;
  } catch (const std::runtime_error& error) {
    return absl::UnavailableError(
        absl::StrCat("cannot open ", path, ": ", error.what(), "; see --data-dir"));
  }
}

}  // namespace gridlevel::bridge
