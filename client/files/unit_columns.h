// Finds a column's unit, wherever the file states it, and holds --unit against that.

#ifndef GRIDLEVEL_CLIENT_FILES_UNIT_COLUMNS_H_
#define GRIDLEVEL_CLIENT_FILES_UNIT_COLUMNS_H_

#include <initializer_list>

#include "client/files/header.h"
#include "client/files/units.h"

namespace gridlevel::files {

// `flag_field` is what --unit calls the column, and `quantities` are those that it may hold.
absl::Status SettleUnit(Column& column, const std::string& flag_field,
                        std::initializer_list<Quantity> quantities, Header& header,
                        const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_UNIT_COLUMNS_H_
