#include "client/files/row_filter.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr size_t kMaxValuesShown = 12;

bool AreSame(std::string_view cell, std::string_view value) {
  return std::ranges::equal(cell, value, {}, absl::ascii_tolower, absl::ascii_tolower);
}

}  // namespace

std::string ValuesText(const Table& table, const Header& header, size_t column) {
  std::vector<std::string_view> values;
  std::string text;
  for (size_t row = header.first_data_row; row < table.size(); ++row) {
    const std::string_view value = table.cell(row, column);
    if (std::ranges::count(values, value) > 0) continue;
    if (values.size() == kMaxValuesShown) return text + " and more";
    absl::StrAppend(&text, values.empty() ? "" : ", ", Quoted(value));
    values.push_back(value);
  }
  return text;
}

bool IsChosenBy(size_t column, const Header& header, const ReadOptions& options) {
  return std::ranges::any_of(options.where, [&](const auto& flag) {
    return ColumnsNamed(flag.first, header.headings) == ColumnList{column};
  });
}

absl::Status KeepChosenRows(const ReadOptions& options, Header& header, Table& table) {
  if (table.size() == header.first_data_row) return absl::OkStatus();
  for (const auto& [name, values] : options.where) {
    const std::string flag = "--where " + name;
    const ColumnList named = ColumnsNamed(name, header.headings);
    if (named.empty()) {
      GRIDLEVEL_TRY(
          options.Objects(flag, "there is no such header. The headers are " + header.AllHeaders()));
      continue;
    }
    if (named.size() > 1)
      return Ambiguous(flag +
                       ": several columns have that header; give the number of one in its place");
    const size_t column = named[0];
    for (const std::string& value : values) {
      size_t row = header.first_data_row;
      while (row < table.size() && !AreSame(table.cell(row, column), value)) ++row;
      if (row == table.size())
        return Ambiguous(absl::StrCat(flag, ": no row has ", Quoted(value), ". The values are ",
                                      ValuesText(table, header, column)));
    }
    options.Suits(flag);
    const size_t before = table.size();
    // A row that cannot be cut into cells may be a chosen one, and must still be reported.
    table.Filter(header.first_data_row, [&, &values = values](size_t row) {
      return table.is_broken(row) || std::ranges::any_of(values, [&](const std::string& value) {
               return AreSame(table.cell(row, column), value);
             });
    });
    if (options.IsShared(flag) && table.size() < before)
      header.notes.push_back(
          absl::StrCat(flag, " leaves out ", before - table.size(), " of this file's rows"));
  }
  return absl::OkStatus();
}

}  // namespace gridlevel::files
