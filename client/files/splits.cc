#include "client/files/splits.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/files/row_filter.h"

namespace gridlevel::files {
namespace {

using Rows = std::vector<const TimedRow*>;

// Headers of what has a series of its own, without "id" or "name" at their end.
constexpr std::string_view kOwners =
    "entity statistic sensor meter meterserial meteringpoint device channel area pricearea "
    "biddingzone region "
    "node site station phase mprn mpan nmi ean cups prm esi topic series list";
// Beside a price or a limit, these name the period.
constexpr std::string_view kOwnersOfLoads =
    "name friendly appliance circuit logger zahler messpunkt compteur";
// A meter may be replaced by another, while these always mean another series.
constexpr std::string_view kSensors = "entity sensor statistic topic";
constexpr std::string_view kStatusWords =
    "status state mode quality flag tariff band reason period type";
constexpr std::string_view kStatusValues =
    "on off true false yes no day night peak offpeak actual estimated";
constexpr std::string_view kOwnerEndings = "id name number no nr code";
constexpr size_t kMaxColumnsTried = 100;
// Under any other header, more values than this are measurements.
constexpr size_t kMaxUnnamedSeries = 1000;
constexpr size_t kMaxAdvisedBytes = 200;

bool NamesOwners(const Heading& heading, bool is_load) {
  Words words = heading.words;
  while (words.size() > 1 && IsAmong(words.back(), kOwnerEndings)) words.pop_back();
  const std::string name = absl::StrJoin(words, "");
  return IsAmong(name, kOwners) || (is_load && IsAmong(name, kOwnersOfLoads));
}

bool HoldsStatus(const Heading& heading) {
  return heading.Says(kStatusWords) || IsAmong(Lower(heading.example), kStatusValues);
}

// Each row's value in one column, as a number.
struct Groups {
  std::vector<std::string_view> names;
  std::vector<uint32_t> of_row;
};

std::optional<Groups> GroupBy(size_t column, const Rows& rows, const Table& table, size_t most) {
  Groups groups;
  groups.of_row.reserve(rows.size());
  absl::flat_hash_map<std::string_view, uint32_t> numbers;
  uint32_t number = 0;
  for (const TimedRow* row : rows) {
    const std::string_view cell = table.cell(row->row, column);
    if (groups.names.empty() || groups.names[number] != cell) {
      number = numbers.try_emplace(cell, numbers.size()).first->second;
      if (number == most) return std::nullopt;
      if (number == groups.names.size()) groups.names.push_back(cell);
    }
    groups.of_row.push_back(number);
  }
  return groups;
}

std::vector<RegisterRows> AsRegisters(size_t column, const Groups& groups, const Rows& rows,
                                      const Header& header, std::vector<std::string>& notes) {
  std::vector<RegisterRows> parts;
  std::vector<std::pair<Direction, std::string>> terms;
  for (const std::string_view name : groups.names) {
    parts.push_back({std::string(name), RegisterNamed(name).direction});
    terms.emplace_back(parts.back().direction, name);
  }
  for (size_t i = 0; i < rows.size(); ++i) parts[groups.of_row[i]].rows.push_back(rows[i]);
  notes.push_back(
      absl::StrCat("by the column ", Quoted(header.headings[column].text), ", ", SumText(terms)));
  return parts;
}

// Values add up if their names say so, or if --where picks several.
std::vector<RegisterRows> ByRegister(const Rows& rows, const Table& table, const Header& header,
                                     const ReadOptions& options, std::vector<std::string>& notes) {
  for (const size_t column : header.Unread([](const Heading& heading) {
         return RegisterNamed(heading.example).direction != Direction::kNone;
       })) {
    const std::optional<Groups> groups = GroupBy(column, rows, table, kMaxRegisters);
    if (!groups) continue;
    std::vector<Register> registers(groups->names.size());
    std::ranges::transform(groups->names, registers.begin(), RegisterNamed);
    // One value alone may be a customer called Export.
    const bool is_only_a_direction =
        registers[0].rest.empty() || UnitOf(registers[0].rest).quantity != Quantity::kUnknown;
    const bool is_plain = is_only_a_direction && !header.headings[column].Says("status state");
    const bool is_meant =
        registers.size() > 1 ||
        (registers[0].is_fed_in() && (is_plain || IsChosenBy(column, header, options)));
    if (!is_meant || !AddUp(registers)) continue;
    std::vector<RegisterRows> parts = AsRegisters(column, *groups, rows, header, notes);
    for (RegisterRows& part : parts) part.is_of_one_meter = true;
    return parts;
  }
  for (const auto& [name, values] : options.where) {
    const ColumnList named = ColumnsNamed(name, header.headings);
    const std::optional<Groups> groups =
        named.empty() || values.size() < 2 || IsAmong(Lower(values[0]), kStatusValues)
            ? std::nullopt
            : GroupBy(named[0], rows, table, rows.size());
    if (groups) return AsRegisters(named[0], *groups, rows, header, notes);
  }
  return {{.rows = rows}};
}

class SplitFinder {
 public:
  SplitFinder(SeriesKind kind, Rows rows, const Table& table, const SeriesColumns& columns)
      : is_load_(kind == SeriesKind::kBaseLoad),
        table_(table),
        columns_(columns),
        rows_(std::move(rows)) {
    // Where the clocks repeat an hour, one series has each time twice.
    absl::Time repeated_until = absl::InfinitePast();
    std::erase_if(rows_, [&](const TimedRow* row) {
      if (row->time.kind != StatedTime::kUnique) repeated_until = row->time.second + absl::Hours(1);
      return row->time.kind != StatedTime::kUnique ||
             (row->time.first <= repeated_until &&
              row->time.first > repeated_until - absl::Hours(1));
    });
  }

  std::optional<size_t> Find(const ReadOptions& options, std::vector<std::string>& notes) {
    std::optional<std::tuple<size_t, bool, size_t, size_t>> best;
    ColumnList list = columns_.header.Unread([](const Heading& heading) {
      return !IsTime(heading.content) && heading.content != Content::kEmpty;
    });
    list.resize(std::min(list.size(), kMaxColumnsTried));
    for (const size_t column : list) {
      const Heading& heading = columns_.header.headings[column];
      const bool names_owners = NamesOwners(heading, is_load_);
      const bool is_number =
          heading.content == Content::kNumber && !names_owners && !IsLength(column);
      if (is_number && !IsDigits(heading.example)) continue;
      const size_t most = names_owners ? rows_.size()
                                       : std::min(kMaxUnnamedSeries,
                                                  is_number ? rows_.size() / 2 + 1 : rows_.size());
      const std::optional<Groups> groups = GroupBy(column, rows_, table_, most);
      if (!groups || groups->names.size() < 2) continue;
      if (by_time_.empty()) LookAtTimes();
      const size_t left = CountClashes(&*groups);
      const bool ends_clashes = clashes_ > 0 && left * 4 <= clashes_ * 3;
      if (!ends_clashes && IsChosenBy(column, columns_.header, options)) continue;
      const bool splits = ends_clashes || (names_owners && heading.Says(kSensors)) ||
                          (!is_number && TakeTurns(*groups, names_owners, heading));
      const std::tuple rank(left, !names_owners, groups->names.size(), column);
      if (splits && (!best || rank < *best)) best = rank;
      if (!splits && names_owners && clashes_ == 0)
        notes.push_back(absl::StrCat("the column ", Quoted(heading.text), " has ",
                                     ValuesText(table_, columns_.header, column),
                                     ", which are read as one series"));
    }
    return best ? std::optional(std::get<3>(*best)) : std::nullopt;
  }

 private:
  bool IsLength(size_t column) const { return columns_.length && columns_.length->index == column; }
  absl::Time TimeOf(size_t i) const { return rows_[i]->time.first; }

  void LookAtTimes() {
    by_time_.resize(rows_.size());
    std::iota(by_time_.begin(), by_time_.end(), 0);
    const auto time_of = [&](uint32_t i) { return TimeOf(i); };
    if (!std::ranges::is_sorted(by_time_, {}, time_of))
      std::ranges::stable_sort(by_time_, {}, time_of);
    clashes_ = CountClashes(nullptr);
    std::vector<absl::Time> times(by_time_.size());
    std::ranges::transform(by_time_, times.begin(), time_of);
    keep_one_beat_ = KeepOneBeat(times);
  }

  // Rows that give another value for the time of an earlier one of their group.
  size_t CountClashes(const Groups* groups) const {
    std::vector<const TimedRow*> last(groups == nullptr ? 1 : groups->names.size());
    const size_t value = columns_.values[0].column.index;
    size_t clashes = 0;
    for (const uint32_t i : by_time_) {
      const TimedRow* row = rows_[i];
      if (IsBlank(table_.cell(row->row, value))) continue;
      const TimedRow* before = std::exchange(last[groups == nullptr ? 0 : groups->of_row[i]], row);
      if (before == nullptr) continue;
      clashes += size_t{before->time.first == row->time.first
                            ? table_.cell(before->row, value) != table_.cell(row->row, value)
                            : before->end && before->end->first > row->time.first};
    }
    return clashes;
  }

  // Sensors that each report at times of their own never clash. Under any other header than an
  // owner's, a value is more likely a status, unless it changes with nearly each row.
  bool TakeTurns(const Groups& groups, bool names_owners, const Heading& heading) const {
    size_t changes = 0;
    size_t changes_in_file = 0;
    for (size_t i = 1; i < by_time_.size(); ++i) {
      changes += size_t{groups.of_row[by_time_[i]] != groups.of_row[by_time_[i - 1]]};
      changes_in_file += size_t{groups.of_row[i] != groups.of_row[i - 1]};
    }
    const size_t count = groups.names.size();
    if (changes < count) return false;  // Each follows the other.
    if (names_owners) return true;
    if (!is_load_ || rows_[0]->end || HoldsStatus(heading)) return false;
    const bool come_in_blocks = changes_in_file + 1 == count;
    const bool alternate = 3 * changes > rows_.size() && 2 * count <= rows_.size();
    return keep_one_beat_ ? changes + 1 == rows_.size() && 3 * count <= rows_.size()
                          : come_in_blocks || alternate;
  }

  const bool is_load_;
  const Table& table_;
  const SeriesColumns& columns_;
  Rows rows_;
  std::vector<uint32_t> by_time_;
  size_t clashes_ = 0;
  bool keep_one_beat_ = false;
};

// Where a market has several auctions for one time, the first is the main one.
bool KeepMainAuction(size_t column, const Table& table, const Header& header, Rows& rows) {
  if (!header.headings[column].Says("sequence")) return false;
  const auto is_later = [&](const TimedRow* row) {
    const std::string_view cell = table.cell(row->row, column);
    const std::string_view number = cell.substr(cell.find_last_not_of("0123456789") + 1);
    return !number.empty() && number != "1";
  };
  return !std::ranges::all_of(rows, is_later) && std::erase_if(rows, is_later) > 0;
}

}  // namespace

absl::StatusOr<std::vector<RegisterRows>> SplitRows(
    SeriesKind kind, const std::vector<TimedRow>& rows, const Table& table,
    const SeriesColumns& columns, const ReadOptions& options, std::vector<std::string>& notes) {
  const Header& header = columns.header;
  Rows all(rows.size());
  std::ranges::transform(rows, all.begin(), [](const TimedRow& row) { return &row; });
  const bool may_have_registers = kind == SeriesKind::kBaseLoad && columns.values.size() == 1 &&
                                  options.registers.empty() && !all.empty();
  std::vector<RegisterRows> parts = may_have_registers
                                        ? ByRegister(all, table, header, options, notes)
                                        : std::vector<RegisterRows>{{.rows = all}};
  for (RegisterRows& part : parts) {
    std::optional<size_t> column =
        SplitFinder(kind, part.rows, table, columns).Find(options, notes);
    if (column && kind == SeriesKind::kPrice &&
        KeepMainAuction(*column, table, header, part.rows)) {
      notes.push_back(absl::StrCat("of the auctions under ", Quoted(header.headings[*column].text),
                                   ", only the first, which is the main one, is read"));
      column = SplitFinder(kind, part.rows, table, columns).Find(options, notes);
    }
    if (!column) continue;
    const std::string first(table.cell(part.rows[0]->row, *column));
    return Ambiguous(
        absl::StrCat("the column ", Quoted(header.headings[*column].text),
                     " splits the rows into several series: ", ValuesText(table, header, *column),
                     "; pick one, as in ",
                     options.Advice("--where", header.NameOf(*column),
                                    first.size() <= kMaxAdvisedBytes ? first : "VALUE"),
                     kind == SeriesKind::kBaseLoad ? ", or repeat that to add up several" : ""));
  }
  return parts;
}

}  // namespace gridlevel::files
