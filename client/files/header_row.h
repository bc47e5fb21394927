// Tells a header from titles and data by the rows' shape, without knowing its words.

#ifndef GRIDLEVEL_CLIENT_FILES_HEADER_ROW_H_
#define GRIDLEVEL_CLIENT_FILES_HEADER_ROW_H_

#include <optional>

#include "client/files/table.h"

namespace gridlevel::files {

struct HeaderPlace {
  size_t row;  // The header's, or else the first with data.
  bool exists;
  size_t width = 0;  // Where it does not.
};

// None if no row near the top looks like data.
std::optional<HeaderPlace> PlaceByShape(const Table& table);

// By its times and numbers. A header may have a few of those, but not at its beginning.
bool IsMostlyData(const Table& table, size_t row);

// Units, or the dashes of a table in Markdown.
bool IsRowOfUnits(const Table& table, size_t row);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_HEADER_ROW_H_
