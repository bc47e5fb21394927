// Finds the time zone of each column of local times.

#ifndef GRIDLEVEL_CLIENT_FILES_ZONE_COLUMNS_H_
#define GRIDLEVEL_CLIENT_FILES_ZONE_COLUMNS_H_

#include <initializer_list>

#include "client/files/header.h"

namespace gridlevel::files {

// The first field is a row's start, and its zone holds for the others too, unless they have their
// own.
absl::Status FindZones(std::initializer_list<const char*> fields, Header& header,
                       const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_ZONE_COLUMNS_H_
