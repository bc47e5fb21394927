#include "client/files/header.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/files/header_row.h"
#include "client/files/row_filter.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr size_t kMaxRowsAboveHeader = 50;
constexpr size_t kMaxHeadersShown = 30;
constexpr size_t kMaxChoicesShown = 6;

// Those with the highest score above 0.
ColumnList Best(const std::vector<Heading>& headings,
                absl::FunctionRef<int(const Heading&)> score) {
  ColumnList best;
  int best_score = 1;
  for (size_t column = 0; column < headings.size(); ++column) {
    const int own = headings[column].whole.empty() ? 0 : score(headings[column]);
    if (own > best_score) best.clear();
    if (own >= best_score) best.push_back(column);
    best_score = std::max(best_score, own);
  }
  return best;
}

ColumnList WithHeader(const std::string& name, const std::vector<Heading>& headings) {
  const Heading wanted = ReadHeading(name);
  return Best(headings, [&](const Heading& heading) {
    if (heading.whole != wanted.whole) return int{heading.name == wanted.whole};
    return Lower(heading.text) == Lower(name) ? 3 : 2;
  });
}

ColumnList WithUsualHeader(const Field& field, const Header& header) {
  return Best(header.headings, [&](const Heading& heading) {
    if (header.IsRead(&heading - header.headings.data())) return 0;
    if (heading.name == field.name) return 2;
    return int{std::ranges::count(field.synonyms, heading.name) +
                   std::ranges::count(field.synonyms, heading.whole) >
               0};
  });
}

std::vector<Heading> ReadHeadings(const Table& table, size_t row) {
  std::vector<Heading> headings;
  headings.reserve(table.width(row));
  for (size_t column = 0; column < table.width(row); ++column)
    headings.push_back(ReadHeading(table.cell(row, column)));
  return headings;
}

ptrdiff_t CountFields(const Table& table, size_t row, std::span<const Field> fields,
                      const ReadOptions& options) {
  const Header header{.headings = ReadHeadings(table, row)};
  return std::ranges::count_if(fields, [&](const Field& field) {
    const auto named = options.columns.find(field.name);
    if (named != options.columns.end() && !IsDigits(named->second) &&
        !WithHeader(named->second, header.headings).empty())
      return true;
    return !WithUsualHeader(field, header).empty();
  });
}

// The row that names the most fields. One name alone may be a title's, and then the rows' shape
// tells.
HeaderPlace FindPlace(const Table& table, std::span<const Field> fields,
                      const ReadOptions& options) {
  if (table.is_document()) return {0, true};
  size_t best = 0;
  ptrdiff_t most = 0;
  for (size_t row = 0; row < std::min(table.size(), kMaxRowsAboveHeader); ++row) {
    if (IsMostlyData(table, row)) continue;
    const ptrdiff_t found = CountFields(table, row, fields, options);
    if (found > most) best = row;
    most = std::max(most, found);
  }
  if (most >= 2) return {best, true};
  return PlaceByShape(table).value_or(HeaderPlace{best, true});
}

Header ReadHeader(const Table& table, HeaderPlace place) {
  Header header{.exists = place.exists,
                .is_of_document = table.is_document(),
                .first_data_row = place.row,
                .remarks = table.remarks,
                .notes = table.notes};
  for (size_t row = 0; row < place.row; ++row) {
    std::vector<std::string>& cells = header.remarks.emplace_back();
    for (size_t column = 0; column < table.width(row); ++column)
      cells.emplace_back(table.cell(row, column));
  }
  if (!place.exists) {
    for (size_t column = 0; column < place.width; ++column)
      header.headings.push_back(ReadHeading(absl::StrCat(column + 1)));
    return header;
  }
  header.headings = ReadHeadings(table, header.first_data_row++);
  if (table.is_document() || header.first_data_row == table.size() ||
      !IsRowOfUnits(table, header.first_data_row))
    return header;
  for (size_t column = 0; column < header.headings.size(); ++column) {
    const std::string unit = UnitInRowOfUnits(table.cell(header.first_data_row, column));
    if (!unit.empty()) header.headings[column].unit = unit;
  }
  ++header.first_data_row;
  return header;
}

absl::Status TakeNamedColumn(const Field& field, const ReadOptions& options, Header& header) {
  const auto named = options.columns.find(field.name);
  if (named == options.columns.end()) return absl::OkStatus();
  const std::string flag = "--column " + field.name;
  // A number fits any file, but is not meant for one that names the field.
  if (IsDigits(named->second) && options.IsShared(flag) &&
      WithUsualHeader(field, header).size() == 1)
    return options.Objects(flag, "a header names that field; put the file's name in front, as in " +
                                     options.Advice("--column", field.name, named->second));
  ColumnList list = ColumnsNamed(named->second, header.headings);
  if (list.empty())
    return options.Objects(flag, absl::StrCat("there is no header ", Quoted(named->second),
                                              ". The headers are ", header.AllHeaders()));
  options.Suits(flag);
  if (field.tie == Tie::kFirstWins) list.resize(1);
  GRIDLEVEL_TRY(header.Assign(field.name, list, options));
  header.columns[field.name].named_by_user = true;
  return absl::OkStatus();
}

}  // namespace

ColumnList ColumnsNamed(const std::string& name, const std::vector<Heading>& headings) {
  ColumnList list = WithHeader(name, headings);
  size_t number = 0;
  if (list.empty() && IsDigits(name))
    std::from_chars(name.data(), name.data() + name.size(), number);
  if (number >= 1 && number <= headings.size()) list.push_back(number - 1);
  return list;
}

const Column* Header::Find(const std::string& field) const {
  const auto found = columns.find(field);
  return found == columns.end() ? nullptr : &found->second;
}

Column Header::ColumnAt(size_t index) const {
  const Heading& heading = headings[index];
  return {.index = index,
          .header = heading.text,
          .unit = heading.unit,
          .is_clock = heading.content == Content::kTimeOfDay};
}

bool Header::IsRead(size_t index) const {
  return std::ranges::any_of(columns,
                             [&](const auto& field) { return field.second.index == index; });
}

ColumnList Header::Unread(absl::FunctionRef<bool(const Heading&)> accepts) const {
  ColumnList list;
  for (size_t index = 0; index < headings.size(); ++index) {
    if (!IsRead(index) && accepts(headings[index])) list.push_back(index);
  }
  return list;
}

void Header::Narrow(ColumnList& list, absl::FunctionRef<bool(const Heading&)> prefers) const {
  const auto is_other = [&](size_t index) { return !prefers(headings[index]); };
  if (!std::ranges::all_of(list, is_other)) std::erase_if(list, is_other);
}

std::optional<size_t> Header::NearestTo(size_t index, const ColumnList& list) const {
  if (list.empty()) return std::nullopt;
  const auto twins_before = [&](size_t end) {
    return std::ranges::count(std::span(headings).first(end), headings[index].text, &Heading::text);
  };
  if (twins_before(headings.size()) == std::ssize(list)) return list[twins_before(index)];
  const auto next = std::ranges::upper_bound(list, index);
  return next == list.end() ? list.back() : *next;
}

absl::Status Header::Assign(const std::string& field, const ColumnList& list,
                            const ReadOptions& options) {
  if (list.size() == 1) columns[field] = ColumnAt(list[0]);
  if (list.size() <= 1) return absl::OkStatus();
  std::string headers;
  std::vector<std::string> names;
  for (const size_t index : std::span(list).first(std::min(list.size(), kMaxChoicesShown))) {
    absl::StrAppend(&headers, names.empty() ? "" : " or ", Quoted(headings[index].text),
                    " (column ", index + 1, ")");
    names.push_back(NameOf(index));
  }
  return Ambiguous(absl::StrCat("the ", field, " could be ", headers, "; choose with ",
                                options.Choices("--column", field, names)));
}

std::string Header::NameOf(size_t index) const {
  const std::string& text = headings[index].text;
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '.' || c == '-';
  };
  const bool will_do =
      std::ranges::all_of(text, is_plain) && ColumnsNamed(text, headings) == ColumnList{index};
  return will_do ? text : absl::StrCat(index + 1);
}

absl::Status Header::CheckRow(const Table& table, size_t data_row) const {
  if (table.is_broken(data_row))
    return absl::InvalidArgumentError("a quote is opened and never closed");
  if (table.width(data_row) <= headings.size()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the row has ", table.width(data_row), " cells and ",
                   exists ? "the header has " : "the others have ", headings.size(),
                   "; a value that holds the separator needs quotes"));
}

bool Header::IsRepeatedIn(const Table& table, size_t data_row) const {
  return exists && !columns.empty() && std::ranges::all_of(columns, [&](const auto& field) {
           return table.cell(data_row, field.second.index) == field.second.header;
         });
}

std::string Header::AllHeaders() const {
  std::string text;
  for (size_t index = 0; index < std::min(headings.size(), kMaxHeadersShown); ++index)
    absl::StrAppend(&text, index > 0 ? ", " : "", Quoted(headings[index].text));
  return text;
}

absl::Status Header::Missing(const std::string& field, const ReadOptions& options) const {
  const auto named = options.columns.find(field);
  const std::string cause =
      named == options.columns.end() ? "" : ", since there is no header " + Quoted(named->second);
  return absl::InvalidArgumentError(absl::StrCat(
      "no column holds the ", field, cause, "; name one with ",
      options.Advice("--column", field, exists ? "HEADER" : "NUMBER"),
      exists ? ". The headers are " + AllHeaders()
             : absl::StrCat(". The file has no header, and ", headings.size(), " columns")));
}

absl::StatusOr<Header> FindHeader(Table& table, std::span<const Field> fields,
                                  const ReadOptions& options) {
  if (table.size() == 0) return absl::InvalidArgumentError("the file is empty");
  Header header = ReadHeader(table, FindPlace(table, fields, options));
  GRIDLEVEL_TRY(KeepChosenRows(options, header, table));
  for (size_t column = 0; column < header.headings.size(); ++column)
    Sample(table, header.first_data_row, column, header.headings[column]);
  for (const Field& field : fields) GRIDLEVEL_TRY(TakeNamedColumn(field, options, header));
  for (const Field& field : fields) {
    if (header.Find(field.name) != nullptr) continue;
    ColumnList list = WithUsualHeader(field, header);
    if (list.size() > 1 && field.tie == Tie::kFirstWins) list.resize(1);
    if (list.size() > 1 && field.tie == Tie::kLeftOpen)
      header.ties[field.name] = std::exchange(list, {});
    GRIDLEVEL_TRY(header.Assign(field.name, list, options));
  }
  return header;
}

}  // namespace gridlevel::files
