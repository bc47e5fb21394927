// The cells of a CSV file, whatever separates them.

#ifndef GRIDLEVEL_CLIENT_FILES_TABLE_H_
#define GRIDLEVEL_CLIENT_FILES_TABLE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/text.h"

namespace gridlevel::files {

inline constexpr size_t kMaxRowBytes = 65'536;
inline constexpr size_t kMaxRows = 5'000'000;

// Rows that are empty, or only a comment or a code fence, are left out. Cells are trimmed.
class Table {
 public:
  static absl::StatusOr<Table> Parse(std::string_view utf8, std::optional<char> separator = {});

  size_t size() const { return rows_.size(); }
  // Up to the last cell that is not empty.
  size_t width(size_t row) const { return rows_[row].width; }
  // Empty beyond the row's end.
  std::string_view cell(size_t row, size_t column) const;
  int64_t line(size_t row) const { return rows_[row].line; }
  // The row opens a quote that it never closes. It has no cells.
  bool is_broken(size_t row) const { return rows_[row].width == 0; }
  char separator() const { return separator_; }

 private:
  class Builder;
  struct Row {
    uint32_t first_cell;
    uint32_t width;
    uint32_t line;
  };

  char separator_ = ',';
  std::string text_;
  std::vector<uint32_t> cell_bounds_{0};
  std::vector<Row> rows_;
};

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_TABLE_H_
