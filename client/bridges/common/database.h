// A bridge's SQLite file in its data directory.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_DATABASE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_DATABASE_H_

#include <SQLiteCpp/SQLiteCpp.h>
#include <SQLiteCpp/VariadicBind.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace gridlevel::bridge {

struct DatabaseKind {
  const char* file;
  int format;
  const char* schema;  // Run at each start.
};

// Makes the directory and the file, if need be.
absl::StatusOr<std::unique_ptr<SQLite::Database>> OpenDatabase(const std::string& directory,
                                                               const DatabaseKind& kind);

// Throws SQLite::Exception.
void Execute(SQLite::Database& database, const char* sql, const auto&... values) {
  SQLite::Statement statement(database, sql);
  SQLite::bind(statement, values...);
  statement.exec();
}

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_DATABASE_H_
