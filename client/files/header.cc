#include "client/files/header.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "core/text/quantities.h"

namespace gridlevel::files {
namespace {

constexpr size_t kMaxRowsAboveHeader = 50;

constexpr std::string_view kUnitWords[] = {
    "w",    "kw",      "mw",  "gw",  "watt", "watts",   "wh", "kwh",   "mwh", "s",
    "sec",  "seconds", "ms",  "min", "mins", "minutes", "h",  "hr",    "hrs", "hours",
    "slot", "slots",   "utc", "eur", "usd",  "gbp",     "ct", "cents", "per", "in"};

struct Label {
  std::string whole;  // Letters and digits only.
  std::string name;   // The same without the unit.
  std::string unit;
};

std::string Lower(std::string_view text) { return absl::AsciiStrToLower(Plain(text)); }

std::vector<std::string> Words(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < 0x80 && !absl::ascii_isalnum(c); }, ' ');
  return absl::StrSplit(text, ' ', absl::SkipEmpty());
}

// A unit that leaves nothing open.
bool IsWholeUnit(const std::string& unit) {
  return unit.ends_with("wh") || (!unit.empty() && absl::ascii_isalpha(unit[0]) &&
                                  (ParsePower("1" + unit).ok() || ParseDuration("1" + unit).ok()));
}

// "powerKW" becomes "power KW", while "kWh" stays whole.
std::string SplitCamelCase(std::string_view header) {
  std::string text;
  for (size_t i = 0; i < header.size(); ++i) {
    if (i >= 2 && absl::ascii_isupper(header[i]) && absl::ascii_islower(header[i - 1]) &&
        absl::ascii_islower(header[i - 2]) && absl::ascii_tolower(header[i - 1]) != 'k') {
      text += ' ';
    }
    text += header[i];
  }
  return text;
}

// "Energy (kWh)", "energy [kWh]", "energy_kwh" and "Energy in kWh" are all "energy" in "kwh".
Label ReadLabel(std::string_view header) {
  const std::string text = Lower(SplitCamelCase(header));
  const size_t bracket = text.find_first_of("([");
  std::vector<std::string> words = Words(text.substr(0, bracket));
  Label label{.whole = absl::StrJoin(Words(text), "")};
  while (words.size() > 1 && std::ranges::count(kUnitWords, words.back()) > 0) {
    if (words.back() != "per" && words.back() != "in")
      label.unit = words.back() + (label.unit.empty() ? "" : "/") + label.unit;
    words.pop_back();
  }
  if (words.size() == 1 && label.unit.empty() &&
      (words[0].ends_with('w') || words[0].ends_with("wh")) && IsWholeUnit(words[0]))
    label.unit = words[0];
  if (bracket != std::string::npos) {
    const std::string inside =
        text.substr(bracket + 1, text.find_first_of(")]", bracket) - bracket - 1);
    label.unit = absl::StrReplaceAll(inside, {{" ", ""}});
  }
  label.name = absl::StrJoin(words, "");
  return label;
}

// Higher is better; 0 is no match.
int Match(const Field& field, const Label& label, std::string_view header,
          const ReadOptions& options) {
  if (const auto named = options.columns.find(field.name); named != options.columns.end()) {
    const Label wanted = ReadLabel(named->second);
    if (Lower(header) == Lower(named->second)) return 3;
    return label.whole == wanted.whole ? 2 : int{label.name == wanted.whole};
  }
  const bool named_for_another = std::ranges::any_of(
      options.columns, [&](const auto& named) { return Lower(named.second) == Lower(header); });
  if (named_for_another) return 0;
  if (label.name == field.name) return 2;
  return int{std::ranges::count(field.synonyms, label.name) +
                 std::ranges::count(field.synonyms, label.whole) >
             0};
}

std::vector<size_t> BestColumns(const Table& table, size_t row, const std::vector<Label>& labels,
                                const Field& field, const ReadOptions& options) {
  std::vector<size_t> best;
  int best_match = 1;
  for (size_t column = 0; column < labels.size(); ++column) {
    const int match = labels[column].whole.empty()
                          ? 0
                          : Match(field, labels[column], table.cell(row, column), options);
    if (match > best_match) best.clear();
    if (match >= best_match) best.push_back(column);
    best_match = std::max(best_match, match);
  }
  return best;
}

std::vector<Label> ReadLabels(const Table& table, size_t row) {
  std::vector<Label> labels;
  labels.reserve(table.width(row));
  for (size_t column = 0; column < table.width(row); ++column)
    labels.push_back(ReadLabel(table.cell(row, column)));
  return labels;
}

void TakeUnitsRow(const Table& table, Header& header) {
  const size_t row = header.first_data_row;
  if (row == table.size()) return;
  std::map<std::string, std::string> units;
  bool only_dashes = !table.is_broken(row);
  for (const auto& [field, column] : header.columns) {
    const std::string cell = Lower(table.cell(row, column.index));
    if (std::ranges::any_of(cell, absl::ascii_isdigit)) return;
    const std::vector<std::string> words = Words(cell);
    only_dashes &= words.empty();
    if (!words.empty() && std::ranges::count(kUnitWords, words.back()) > 0) {
      units[field] =
          absl::StrReplaceAll(cell, {{" ", ""}, {"(", ""}, {")", ""}, {"[", ""}, {"]", ""}});
    }
  }
  if (units.empty() && !only_dashes) return;
  for (const auto& [field, unit] : units) header.columns[field].unit = unit;
  ++header.first_data_row;
}

}  // namespace

const Column* Header::Find(const std::string& field) const {
  const auto found = columns.find(field);
  return found == columns.end() ? nullptr : &found->second;
}

absl::Status Header::CheckRow(const Table& table, size_t data_row) const {
  if (table.is_broken(data_row))
    return absl::InvalidArgumentError("a quote is opened and never closed");
  if (table.width(data_row) <= width) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the row has ", table.width(data_row), " cells and the header has ", width,
                   "; a value that holds the separator needs quotes"));
}

bool Header::IsRepeatedIn(const Table& table, size_t data_row) const {
  return std::ranges::all_of(columns, [&](const auto& field) {
    return table.cell(data_row, field.second.index) == field.second.header;
  });
}

absl::Status Header::Missing(const std::string& field) const {
  return absl::InvalidArgumentError(absl::StrCat("no column holds the ", field,
                                                 "; name one with --column ", field,
                                                 "=HEADER. The headers are ", all_headers));
}

absl::StatusOr<Header> FindHeader(const Table& table, std::span<const Field> fields,
                                  const ReadOptions& options) {
  if (table.size() == 0) return absl::InvalidArgumentError("the file is empty");
  Header header;
  ptrdiff_t most_fields = 0;
  for (size_t row = 0; row < std::min(table.size(), kMaxRowsAboveHeader); ++row) {
    const std::vector<Label> labels = ReadLabels(table, row);
    const auto found = std::ranges::count_if(fields, [&](const Field& field) {
      return !BestColumns(table, row, labels, field, options).empty();
    });
    if (found > most_fields) header.row = row;
    most_fields = std::max(most_fields, found);
  }
  header.first_data_row = header.row + 1;
  header.width = table.width(header.row);
  for (size_t column = 0; column < std::min<size_t>(header.width, 30); ++column) {
    absl::StrAppend(&header.all_headers, column > 0 ? ", " : "",
                    Quoted(table.cell(header.row, column)));
  }

  const std::vector<Label> labels = ReadLabels(table, header.row);
  for (const Field& field : fields) {
    const std::vector<size_t> best = BestColumns(table, header.row, labels, field, options);
    const auto named = options.columns.find(field.name);
    if (best.empty() && named != options.columns.end()) {
      return absl::InvalidArgumentError(absl::StrCat("--column ", field.name,
                                                     ": there is no header ", Quoted(named->second),
                                                     ". The headers are ", header.all_headers));
    }
    if (best.size() > 1 && !field.first_column_will_do) {
      return Ambiguous(absl::StrCat("both ", Quoted(table.cell(header.row, best[0])), " and ",
                                    Quoted(table.cell(header.row, best[1])), " could be the ",
                                    field.name, "; choose with --column ", field.name, "=HEADER"));
    }
    if (best.empty()) continue;
    header.columns[field.name] = {best[0], std::string(table.cell(header.row, best[0])),
                                  labels[best[0]].unit, named != options.columns.end()};
  }
  TakeUnitsRow(table, header);
  for (auto& [field, column] : header.columns) {
    // One --unit serves every file of a command, so it must not override what one of them states.
    if (const auto unit = options.units.find(field);
        unit != options.units.end() && !IsWholeUnit(column.unit))
      column.unit = Lower(unit->second);
  }
  return header;
}

}  // namespace gridlevel::files
