// The shared store: tables in a PostgreSQL database, which any number of replicas may use.

#ifndef GRIDLEVEL_SERVER_STORAGE_POSTGRES_STORE_H_
#define GRIDLEVEL_SERVER_STORAGE_POSTGRES_STORE_H_

#include <memory>
#include <string>

#include "server/storage/store.h"

namespace gridlevel {

// Creates the tables if they are missing, which is safe when replicas start together. The store
// can begin an epoch only for zones that the database assigns to `replica`.
absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(const std::string& url,
                                                         const std::string& replica);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_POSTGRES_STORE_H_
