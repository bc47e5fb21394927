#include "client/files/circuit_file.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/files/header.h"
#include "client/files/numbers.h"
#include "client/files/table.h"
#include "client/files/text.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

// A bare number below this was likely meant as kW or A.
constexpr Watts kLeastLikelyPower{1000};

std::vector<Field> CircuitFields() {
  return {{"circuit", {"circuitname", "circuitid", "name", "id"}, Tie::kFirstWins},
          {"parent", {"parentcircuit", "parentname", "parentid", "fedby", "fedfrom"}},
          {"capacity", {"limit", "maxpower"}},
          {"phase_capacity", {"phasecapacity", "capacityperphase", "phaselimit"}},
          {"base_load", {"baseload"}},
          {"phases", {"phase"}},
          {"meters", {"meter", "meterid", "meterids"}},
          {"measured_by", {"measuredby"}},
          {"fallback_load", {"fallbackload"}}};
}

class CircuitRowReader {
 public:
  CircuitRowReader(const Table& table, const Header& header, const ReadOptions& options)
      : table_(table),
        header_(header),
        numbers_(table, header,
                 {header.Find("capacity"), header.Find("phase_capacity"), header.Find("base_load")},
                 options) {}

  absl::StatusOr<Circuit> Read(size_t row) {
    row_ = row;
    GRIDLEVEL_TRY(header_.CheckRow(table_, row));
    Circuit circuit{
        .name = Cell("circuit"), .parent = Cell("parent"), .measured_by = Cell("measured_by")};
    if (circuit.name.empty()) return absl::InvalidArgumentError("the row has no circuit");
    GRIDLEVEL_TRY_ASSIGN(circuit.fuse.capacity, Power("capacity"));
    GRIDLEVEL_TRY_ASSIGN(circuit.fuse.phase_capacity, Power("phase_capacity"));
    GRIDLEVEL_TRY_ASSIGN(const std::optional<Watts> base_load, Power("base_load"));
    GRIDLEVEL_TRY_ASSIGN(const std::optional<Watts> fallback_load, Power("fallback_load"));
    circuit.base_load = base_load.value_or(Watts(0));
    circuit.fallback_load = fallback_load.value_or(Watts(0));
    GRIDLEVEL_TRY_ASSIGN(circuit.phases, ParsePhases(Cell("phases")));
    circuit.meters = absl::StrSplit(Cell("meters"), absl::ByAnyChar(" ,;\r\n"), absl::SkipEmpty());
    return circuit;
  }

  bool has_doubtful_power() const { return has_doubtful_power_; }

 private:
  std::string Cell(const char* field) const {
    const Column* column = header_.Find(field);
    return column == nullptr ? "" : std::string(table_.cell(row_, column->index));
  }

  absl::StatusOr<std::optional<Watts>> Power(const char* field) {
    const std::string cell = Cell(field);
    if (cell.empty()) return std::nullopt;
    const absl::StatusOr<double> watts =
        numbers_.Power(cell, header_.Find(field)->unit, /*in_slots=*/true);
    if (!watts.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(field, ": ", Quoted(cell),
                       " is not a power with a clear unit; write it like 45kW or 45000W"));
    }
    const Watts power = ToWatts(*watts);
    const bool is_bare = header_.Find(field)->unit.empty() && PlainInteger(cell);
    has_doubtful_power_ |= is_bare && power > Watts(0) && power < kLeastLikelyPower;
    return power;
  }

  const Table& table_;
  const Header& header_;
  NumberReader numbers_;
  size_t row_ = 0;
  bool has_doubtful_power_ = false;
};

std::vector<std::string> UnreadColumns(const Header& header) {
  std::vector<std::string> notes;
  for (const size_t index :
       header.Unread([](const Heading& heading) { return !heading.text.empty(); }))
    notes.push_back(
        absl::StrCat("the column ", Quoted(header.headings[index].text), " is not read"));
  return notes;
}

// One with meters, circuits below it or a limit of its own is the site's main circuit.
bool EndsInTotal(const std::vector<Circuit>& circuits) {
  const Circuit& last = circuits.back();
  Watts sum;
  for (const Circuit& circuit : std::span(circuits).first(circuits.size() - 1))
    sum += circuit.fuse.capacity.value_or(Watts(0));
  return circuits.size() > 1 && IsTotal(last.name) && last.parent.empty() && last.meters.empty() &&
         last.measured_by.empty() && last.fuse.capacity.value_or(sum) == sum &&
         std::ranges::count(circuits, last.name, &Circuit::parent) == 0;
}

std::vector<std::string> IdsIn(const std::vector<Circuit>& circuits) {
  std::vector<std::string> ids;
  for (const Circuit& circuit : circuits) {
    ids.insert(ids.end(), {circuit.name, circuit.measured_by});
    ids.insert(ids.end(), circuit.meters.begin(), circuit.meters.end());
  }
  return ids;
}

}  // namespace

absl::StatusOr<CircuitFile> ParseCircuits(std::string bytes, const ReadOptions& given) {
  // --column and --unit are for the command's other files.
  const ReadOptions options{
      .decimal_mark = given.decimal_mark, .file = given.file, .shared = given.shared};
  GRIDLEVEL_TRY_ASSIGN(const Text text, Decode(std::move(bytes), given.encoding));
  GRIDLEVEL_TRY_ASSIGN(Table table, Table::Parse(text.utf8));
  GRIDLEVEL_TRY_ASSIGN(const Header header, FindHeader(table, CircuitFields(), options));
  const bool has_limits =
      header.Find("capacity") != nullptr || header.Find("phase_capacity") != nullptr;
  if (header.Find("circuit") == nullptr || header.Find("parent") == nullptr || !has_limits) {
    return absl::InvalidArgumentError(
        "a file of circuits needs the columns circuit, parent and capacity. The headers are " +
        header.AllHeaders());
  }
  CircuitRowReader reader(table, header, options);
  std::vector<Circuit> circuits;
  for (size_t row = header.first_data_row; row < table.size() && circuits.size() <= kMaxCircuits;
       ++row) {
    if (header.IsRepeatedIn(table, row)) continue;
    absl::StatusOr<Circuit> circuit = reader.Read(row);
    if (!circuit.ok())
      return absl::InvalidArgumentError(
          absl::StrCat("line ", table.line(row), ": ", circuit.status().message()));
    circuits.push_back(*std::move(circuit));
  }
  if (circuits.empty()) return absl::InvalidArgumentError("the file has a header and no circuits");
  if (circuits.size() > kMaxCircuits)
    return absl::InvalidArgumentError(
        absl::StrCat("the file has more than ", kMaxCircuits, " circuits"));
  CircuitFile file{.notes = UnreadColumns(header)};
  if (EndsInTotal(circuits)) {
    circuits.pop_back();
    file.notes.emplace_back("the last row is taken as a total, and left out");
  }
  GRIDLEVEL_TRY(CheckCodePage(text.code_page, IdsIn(circuits), file.notes));
  if (reader.has_doubtful_power())
    file.notes.emplace_back(
        "a power without a unit is in watts; for kilowatts, write it like 45kW");
  GRIDLEVEL_TRY_ASSIGN(file.tree, CircuitTree::Make(std::move(circuits)));
  return file;
}

absl::StatusOr<CircuitFile> ReadCircuits(const std::string& path, const ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(std::string bytes, ReadBytes(path));
  return InFile(path, ParseCircuits(std::move(bytes), options));
}

}  // namespace gridlevel::files
