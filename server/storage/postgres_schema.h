// Finds, creates and repairs the tables in PostgreSQL.

#ifndef GRIDLEVEL_SERVER_STORAGE_POSTGRES_SCHEMA_H_
#define GRIDLEVEL_SERVER_STORAGE_POSTGRES_SCHEMA_H_

#include <string>

#include "server/storage/postgres.h"

namespace gridlevel {

// Returns the schema that holds the tables, quoted for SQL. Safe when replicas start together, and
// beside replicas of release 0.1. Close the connection afterwards.
absl::StatusOr<std::string> PrepareTables(PgConnection& connection);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_POSTGRES_SCHEMA_H_
