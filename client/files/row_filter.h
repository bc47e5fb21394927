// --where, which keeps the rows that have some value in a column.

#ifndef GRIDLEVEL_CLIENT_FILES_ROW_FILTER_H_
#define GRIDLEVEL_CLIENT_FILES_ROW_FILTER_H_

#include "client/files/header.h"

namespace gridlevel::files {

absl::Status KeepChosenRows(const ReadOptions& options, Header& header, Table& table);

// Whether --where names the column.
bool IsChosenBy(size_t column, const Header& header, const ReadOptions& options);

// The column's first few different values, in quotes.
std::string ValuesText(const Table& table, const Header& header, size_t column);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_ROW_FILTER_H_
