// The embedded store: one SQLite file in a data directory.

#ifndef GRIDLEVEL_SERVER_STORAGE_SQLITE_STORE_H_
#define GRIDLEVEL_SERVER_STORAGE_SQLITE_STORE_H_

#include <filesystem>
#include <memory>

#include "server/storage/store.h"

namespace gridlevel {

inline constexpr char kDatabaseFileName[] = "gridlevel.db";

// Creates the directory and the database if they are missing, and holds the directory's lock while
// the store lives. A database that is damaged, foreign or from a newer release is left untouched.
absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::filesystem::path& directory);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_SQLITE_STORE_H_
