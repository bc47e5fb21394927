// Tells CSV, JSON and XML apart.

#ifndef GRIDLEVEL_CLIENT_FILES_ANY_TABLE_H_
#define GRIDLEVEL_CLIENT_FILES_ANY_TABLE_H_

#include "client/files/json_table.h"
#include "client/files/xml_table.h"

namespace gridlevel::files {

inline absl::StatusOr<Table> ParseAnyTable(std::string_view utf8, ListWanted wanted) {
  constexpr std::string_view kSpace = " \t\r\n";
  const std::string_view text = utf8.substr(std::min(utf8.find_first_not_of(kSpace), utf8.size()));
  const auto is_followed_by = [&](size_t at, std::string_view any_of) {
    const size_t next = text.find_first_not_of(kSpace, at + 1);
    return next == std::string_view::npos || any_of.find(text[next]) != std::string_view::npos;
  };
  // A header may be [time] or <DATE>.
  if (text.starts_with('{') || (text.starts_with('[') && is_followed_by(0, "{[]")))
    return JsonToTable(utf8, wanted);
  if (text.starts_with("<?") || text.starts_with("<!") ||
      (text.starts_with('<') && is_followed_by(text.find('>'), "<")))
    return XmlToTable(text);
  return Table::Parse(utf8);
}

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_ANY_TABLE_H_
