// The shared store: tables in a PostgreSQL database, which any number of replicas may use.

#ifndef GRIDLEVEL_SERVER_STORAGE_POSTGRES_STORE_H_
#define GRIDLEVEL_SERVER_STORAGE_POSTGRES_STORE_H_

#include <memory>
#include <string>

#include "server/storage/postgres_database.h"
#include "server/storage/store.h"

namespace gridlevel {

// Creates the tables if they are missing, which is safe when replicas start together. The store
// can begin an epoch only for zones that the database assigns to `replica`, and opens at most
// `connections` at once.
absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(PgDatabase database,
                                                         const std::string& replica,
                                                         int connections = 1);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_POSTGRES_STORE_H_
