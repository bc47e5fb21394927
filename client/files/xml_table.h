// The points of an ENTSO-E market document, as a table.

#ifndef GRIDLEVEL_CLIENT_FILES_XML_TABLE_H_
#define GRIDLEVEL_CLIENT_FILES_XML_TABLE_H_

#include <string_view>

#include "client/files/table.h"

namespace gridlevel::files {

// Prices or quantities, with the columns start, end, price or power, unit, area, sequence and
// resolution. A document type, and so any entity, is refused.
absl::StatusOr<Table> XmlToTable(std::string_view xml);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_XML_TABLE_H_
