// Finds which columns of a request file hold which fields.

#ifndef GRIDLEVEL_CLIENT_FILES_REQUEST_COLUMNS_H_
#define GRIDLEVEL_CLIENT_FILES_REQUEST_COLUMNS_H_

#include "client/files/header.h"
#include "client/files/request_file.h"

namespace gridlevel::files {

// It has the release, the deadline, and enough to tell each row's load.
absl::StatusOr<Header> FindRequestColumns(Table& table, const RequestOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_REQUEST_COLUMNS_H_
