// Finds a table's header row, and which column holds which field.

#ifndef GRIDLEVEL_CLIENT_FILES_HEADER_H_
#define GRIDLEVEL_CLIENT_FILES_HEADER_H_

#include <map>
#include <span>
#include <string>
#include <vector>

#include "client/files/heading.h"
#include "client/files/read_options.h"

namespace gridlevel::files {

// What becomes of two columns that match a field equally well.
enum class Tie { kRefused, kFirstWins, kLeftOpen };

struct Field {
  std::string name;
  // Other headers for it, in lower case, with only letters and digits, and without a unit.
  std::vector<std::string> synonyms;
  Tie tie = Tie::kRefused;
};

struct Column {
  size_t index = 0;
  std::string header;
  std::string unit;  // Its short name. May be empty, or something that is no unit.
  bool named_by_user = false;
  bool is_guessed = false;  // Its header is not a usual one, and no flag names it.

  bool is_clock = false;  // It holds times of day, which may be an hour's number.

  // Other columns that say more about each of its cells.
  std::optional<size_t> unit_column{};
  std::optional<size_t> date_column{};
  std::optional<size_t> zone_column{};
  std::optional<absl::TimeZone> zone{};             // Of local times whose row names none.
  std::optional<absl::Duration> numbered_length{};  // If its cells number a day's intervals from 1.
};

using ColumnList = std::vector<size_t>;

struct Header {
  const Column* Find(const std::string& field) const;
  Column ColumnAt(size_t index) const;
  bool IsRead(size_t index) const;
  // Those that `accepts` is true of, and that hold no field.
  ColumnList Unread(absl::FunctionRef<bool(const Heading&)> accepts) const;
  // Keeps only those that `prefers` is true of, if there are any.
  void Narrow(ColumnList& list, absl::FunctionRef<bool(const Heading&)> prefers) const;
  // The one that belongs to the column `index`. If each column with its header has one, it is the
  // one in the same place; else the next, or else the last before it.
  std::optional<size_t> NearestTo(size_t index, const ColumnList& list) const;
  // The field gets the list's one column. Several are an error, and none changes nothing.
  absl::Status Assign(const std::string& field, const ColumnList& list, const ReadOptions& options);
  // For a flag: its header, or its number where that is shorter to type or the only way.
  std::string NameOf(size_t index) const;

  // What is wrong with the shape of a row below the header, or OK.
  absl::Status CheckRow(const Table& table, size_t data_row) const;
  // As when exports are joined end to end.
  bool IsRepeatedIn(const Table& table, size_t data_row) const;
  absl::Status Missing(const std::string& field, const ReadOptions& options) const;
  std::string AllHeaders() const;

  bool exists = true;  // Otherwise each column's header is its number.
  bool is_of_document = false;
  size_t first_data_row = 0;
  std::vector<Heading> headings;
  std::map<std::string, Column> columns;
  std::map<std::string, ColumnList> ties;  // Those that were left open.
  // What the file says above the header, by row.
  std::vector<std::vector<std::string>> remarks;
  std::optional<absl::CivilDay> date;  // If they give one for all rows.
  std::vector<std::string> notes;
};

// Also takes out of the table the rows that --where does not pick. Flags for other fields than
// `fields` are ignored, since one command may read several kinds of file.
absl::StatusOr<Header> FindHeader(Table& table, std::span<const Field> fields,
                                  const ReadOptions& options);

// The columns that a flag means by `name`: a header, with or without its unit, or a number.
ColumnList ColumnsNamed(const std::string& name, const std::vector<Heading>& headings);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_HEADER_H_
