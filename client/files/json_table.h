// The list of entries in a JSON document, as a table.

#ifndef GRIDLEVEL_CLIENT_FILES_JSON_TABLE_H_
#define GRIDLEVEL_CLIENT_FILES_JSON_TABLE_H_

#include <string_view>

#include "client/files/table.h"

namespace gridlevel::files {

// Where lists with times lie inside each other: a charging log has details inside its sessions,
// while a series lies inside what describes it.
enum class ListWanted { kOfRequests, kOfValues };

// Each key is a column, and a nested object's are named like "entryPerArea.SE3". Lists with the
// same keys are joined, with their paths in the column "list". What the objects around the entries
// say is a column too where it varies, and else a remark.
absl::StatusOr<Table> JsonToTable(std::string_view json, ListWanted wanted);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_JSON_TABLE_H_
