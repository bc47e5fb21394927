#include "client/files/table.h"

#include <csv.h>

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

// A quoted cell may span lines, but past this many it is taken for a stray quote.
constexpr int kMaxLinesInRow = 16;
constexpr size_t kSampleLines = 200;
constexpr size_t kMaxComments = 50;

// Removes the next line, with its end, from `text`, and returns it without.
std::string_view TakeLine(std::string_view& text) {
  const auto end = std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; });
  const std::string_view line = text.substr(0, end - text.begin());
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<size_t>(1, text.size()));
  return line;
}

// The one that cuts the most lines into the same number of cells. A comma comes last, since it may
// also be a decimal mark.
char DetectSeparator(std::string_view text) {
  char best = ',';
  int best_lines = 0;
  for (const char candidate : {'\t', ';', '|', ','}) {
    std::map<int, int> lines_by_count;
    std::string_view rest = text;
    for (size_t i = 0; i < kSampleLines && !rest.empty(); ++i) {
      int count = 0;
      bool quoted = false;
      for (const char c : TakeLine(rest).substr(0, kMaxRowBytes)) {
        quoted ^= c == '"';
        count += int{c == candidate && !quoted};
      }
      if (count > 0 && ++lines_by_count[count] > best_lines) {
        best = candidate;
        best_lines = lines_by_count[count];
      }
    }
  }
  return best;
}

std::string_view Trimmed(std::string_view cell) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  const auto is_space = [](char c) { return c == ' ' || c == '\t' || c == '\0'; };
  while (!cell.empty() && (is_space(cell.front()) || cell.starts_with(kNoBreakSpace)))
    cell.remove_prefix(is_space(cell.front()) ? 1 : 2);
  while (!cell.empty() && (is_space(cell.back()) || cell.ends_with(kNoBreakSpace)))
    cell.remove_suffix(is_space(cell.back()) ? 1 : 2);
  return cell;
}

}  // namespace

class Table::Builder {
 public:
  explicit Builder(Table& table) : table_(table) {
    csv_init(&parser_, 0);
    csv_set_delim(&parser_, table.separator_);
    csv_set_blk_size(&parser_, 4096);
    // By default a tab is a space too, and so would never end an empty cell.
    csv_set_space_func(&parser_, [](unsigned char c) { return int{c == ' '}; });
  }
  Builder(const Builder&) = delete;
  ~Builder() { csv_free(&parser_); }

  // Takes one row from `text`, which begins at `line`, and returns how many lines it had.
  absl::StatusOr<int> TakeRow(std::string_view& text, uint32_t line) {
    const Row row{static_cast<uint32_t>(table_.cell_bounds_.size() - 1), 0, line};
    std::string_view rest = text;
    for (int lines = 1; lines <= kMaxLinesInRow && !rest.empty(); ++lines) {
      const std::string_view part = TakeLine(rest);
      if (part.size() > kMaxRowBytes) {
        return absl::OutOfRangeError(absl::StrCat(
            "line ", line + lines - 1, " is longer than the limit of ", kMaxRowBytes, " bytes"));
      }
      if (lines == 1) text = rest;
      if (part.starts_with("# ") && table_.size() == 0 && table_.remarks.size() < kMaxComments)
        table_.remarks.push_back({std::string(part.substr(2))});
      if (lines == 1 &&
          (Trimmed(part).empty() || part.starts_with("# ") || part.starts_with("```")))
        return 1;
      row_ended_ = false;
      Feed(part);
      Feed("\n");
      if (!row_ended_) continue;
      text = rest;
      table_.Keep(row);
      return lines;
    }
    csv_fini(&parser_, nullptr, nullptr, nullptr);
    table_.DropCellsFrom(row.first_cell);
    table_.rows_.push_back(row);
    return 1;
  }

 private:
  void Feed(std::string_view bytes) {
    const auto on_cell = [](void* data, size_t size, void* self) {
      static_cast<Builder*>(self)->table_.AddCell({static_cast<const char*>(data), size});
    };
    const auto on_row = [](int, void* self) { static_cast<Builder*>(self)->row_ended_ = true; };
    csv_parse(&parser_, bytes.data(), bytes.size(), on_cell, on_row, this);
  }

  Table& table_;
  csv_parser parser_{};
  bool row_ended_ = false;
};

absl::StatusOr<Table> Table::Parse(std::string_view utf8, std::optional<char> separator) {
  const auto lines = std::max(std::ranges::count(utf8, '\n'), std::ranges::count(utf8, '\r'));
  if (std::cmp_greater(lines, kMaxRows)) {
    return absl::OutOfRangeError(
        absl::StrCat("the file has ", lines, " lines; the limit is ", kMaxRows));
  }
  Table table;
  uint32_t line = 1;
  std::string_view rest = utf8;
  if (const std::string_view first = TakeLine(rest);
      first.size() == 5 && first.starts_with("sep=")) {
    table.separator_ = first.back();
    utf8 = rest;
    ++line;
  } else {
    table.separator_ = separator ? *separator : DetectSeparator(utf8);
  }
  table.text_.reserve(utf8.size());
  Builder builder(table);
  while (!utf8.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const int taken, builder.TakeRow(utf8, line));
    line += taken;
  }
  return table;
}

Table Table::ForEntries() {
  Table table;
  table.is_document_ = true;
  return table;
}

void Table::AddCell(std::string_view text) {
  text_ += Trimmed(text);
  cell_bounds_.push_back(static_cast<uint32_t>(text_.size()));
}

void Table::EndRow() {
  Keep({rows_.empty() ? 0 : rows_.back().first_cell + rows_.back().width, 0, next_entry_++});
}

void Table::Keep(Row row) {
  size_t end = cell_bounds_.size() - 1;
  while (end > row.first_cell && cell_bounds_[end] == cell_bounds_[end - 1]) --end;
  DropCellsFrom(end);
  row.width = static_cast<uint32_t>(end - row.first_cell);
  if (row.width > 0) rows_.push_back(row);
}

void Table::DropCellsFrom(size_t cell) {
  cell_bounds_.resize(cell + 1);
  text_.resize(cell_bounds_.back());
}

void Table::Filter(size_t first, absl::FunctionRef<bool(size_t)> keeps) {
  size_t kept = first;
  for (size_t row = first; row < size(); ++row) {
    if (keeps(row)) rows_[kept++] = rows_[row];
  }
  rows_.resize(kept);
}

std::string Table::Place(size_t row) const { return absl::StrCat(noun(), " ", line(row)); }

std::string_view Table::cell(size_t row, size_t column) const {
  if (column >= rows_[row].width) return {};
  const size_t index = rows_[row].first_cell + column;
  return std::string_view(text_).substr(cell_bounds_[index],
                                        cell_bounds_[index + 1] - cell_bounds_[index]);
}

}  // namespace gridlevel::files
