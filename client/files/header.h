// Finds a table's header row, and which column holds which field.

#ifndef GRIDLEVEL_CLIENT_FILES_HEADER_H_
#define GRIDLEVEL_CLIENT_FILES_HEADER_H_

#include <map>
#include <span>
#include <string>
#include <vector>

#include "client/files/read_options.h"
#include "client/files/table.h"

namespace gridlevel::files {

struct Field {
  std::string name;
  // Other headers for it, in lower case, with only letters and digits, and without a unit.
  std::vector<std::string> synonyms;
  // Otherwise, two columns that match equally well are ambiguous.
  bool first_column_will_do = false;
};

struct Column {
  size_t index = 0;
  std::string header;
  // In lower case: from a row of units, else the header, else the user. May be empty.
  std::string unit;
  bool named_by_user = false;
};

struct Header {
  const Column* Find(const std::string& field) const;
  // What is wrong with the shape of a row below the header, or OK.
  absl::Status CheckRow(const Table& table, size_t data_row) const;
  // As when exports are joined end to end.
  bool IsRepeatedIn(const Table& table, size_t data_row) const;
  absl::Status Missing(const std::string& field) const;

  size_t row = 0;
  size_t first_data_row = 0;
  size_t width = 0;
  std::string all_headers;
  std::map<std::string, Column> columns;
};

// Rows above the header, such as titles, are passed over. Mappings for other fields than `fields`
// are ignored, since one command may read several kinds of file.
absl::StatusOr<Header> FindHeader(const Table& table, std::span<const Field> fields,
                                  const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_HEADER_H_
