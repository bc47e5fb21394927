// The cells of a CSV file, whatever separates them, or of the entries of a JSON or XML document.

#ifndef GRIDLEVEL_CLIENT_FILES_TABLE_H_
#define GRIDLEVEL_CLIENT_FILES_TABLE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/files/text.h"

namespace gridlevel::files {

inline constexpr size_t kMaxRowBytes = 65'536;
inline constexpr size_t kMaxRows = 5'000'000;
inline constexpr int kMaxNesting = 32;  // In a document.

// Rows that are empty, or only a comment or a code fence, are left out. Cells are trimmed.
class Table {
 public:
  static absl::StatusOr<Table> Parse(std::string_view utf8, std::optional<char> separator = {});

  // For a document: the header's cells, and then each entry's. Entries count from 1.
  static Table ForEntries();
  void AddCell(std::string_view text);
  void EndRow();

  // Keeps the rows before `first`, and those that `keeps` accepts.
  void Filter(size_t first, absl::FunctionRef<bool(size_t)> keeps);

  size_t size() const { return rows_.size(); }
  // Up to the last cell that is not empty.
  size_t width(size_t row) const { return rows_[row].width; }
  // Empty beyond the row's end.
  std::string_view cell(size_t row, size_t column) const;
  int64_t line(size_t row) const { return rows_[row].line; }
  // The row opens a quote that it never closes. It has no cells.
  bool is_broken(size_t row) const { return rows_[row].width == 0; }
  char separator() const { return separator_; }
  bool is_document() const { return is_document_; }
  // What line() counts.
  const char* noun() const { return is_document_ ? "entry" : "line"; }
  std::string Place(size_t row) const;  // Such as "line 7".

  // What the file says outside its rows: each comment above them, or a document's names and values.
  std::vector<std::vector<std::string>> remarks;
  std::vector<std::string> notes;  // What was not read.

 private:
  class Builder;
  struct Row {
    uint32_t first_cell;
    uint32_t width;
    uint32_t line;
  };

  // The row has the cells from its first on.
  void Keep(Row row);
  void DropCellsFrom(size_t cell);

  char separator_ = ',';
  bool is_document_ = false;
  uint32_t next_entry_ = 0;
  std::string text_;
  std::vector<uint32_t> cell_bounds_{0};
  std::vector<Row> rows_;
};

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_TABLE_H_
