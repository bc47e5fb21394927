#include "client/files/unit_columns.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

// Fields whose unit goes without saying at their source. It is taken only where the numbers bear it
// out.
struct Form {
  std::string_view header;  // A vocabulary for the value's header, as one word.
  std::string_view beside;  // Another header, or the last word of a name in the row. May be empty.
  double least;             // Of the highest number,
  double below;             // and its bound.
  const char* unit;
  bool only_in_json = false;
};
constexpr double kAny = 1e18;
constexpr Form kForms[] = {
    {"entryperarea*", "", 0, kAny, "per MWh"},                              // Nord Pool.
    {"valueincvat valueexcvat", "validfrom", 2, kAny, "in pence per kWh"},  // Octopus.
    {"valueincvat valueexcvat", "start", 0, 2, "per kWh"},  // It, in Home Assistant.
    {"total", "startsat", 0, 30, "per kWh"},                // Tibber.
    {"price", "starttime", 0, 10, "per kWh", true},         // It, in Home Assistant.
    {"state", "power", 500, kAny, "in W"},                  // Home Assistant's history.
    {"totalenergy", "", 0, 300, "in kWh"},                  // Charging sessions.
};

// No whole currency that is known here costs this much for a kWh.
constexpr double kLeastPerMegawattHour = 30;

class Quantities {
 public:
  explicit Quantities(std::initializer_list<Quantity> list) : list_(list) {}

  bool Include(const std::string& unit) const {
    return std::ranges::count(list_, UnitOf(unit).quantity) > 0;
  }
  bool are_prices() const { return std::ranges::count(list_, Quantity::kPrice) > 0; }

 private:
  std::initializer_list<Quantity> list_;
};

bool IsKnown(const std::string& unit) { return UnitOf(unit).quantity != Quantity::kUnknown; }
bool IsWhole(const std::string& unit) {
  return IsKnown(unit) && UnitOf(unit).quantity != Quantity::kMoney;
}

// The short name of one that stands alone, in brackets, or after "in" or a colon.
std::string UnitInRemark(const std::string& cell) {
  const Words words = WordsOf(cell);
  const bool stands_out = cell.find(' ') == std::string::npos ||
                          cell.find_first_of("([:=/") != std::string::npos || HasAny(words, "in");
  return stands_out ? UnitNamedIn(cell) : "";
}

std::string UnitInRemarks(const Header& header, const Quantities& quantities) {
  std::string found;
  bool in_hundredths = false;
  for (const std::vector<std::string>& cells : header.remarks) {
    const Words words = WordsOf(absl::StrJoin(cells, " "));
    if (HasAny(words, "cents") && HasAny(words, "true false")) {
      in_hundredths = HasAny(words, "true");
      continue;
    }
    if (HasAny(words, "total max* min* peak contract* subscribed rated")) continue;
    const auto is_number = [&](size_t i) {
      return i < cells.size() && ContentOf(cells[i]) == Content::kNumber;
    };
    for (size_t i = 0; i < cells.size(); ++i) {
      const std::string unit = UnitInRemark(cells[i]);
      // Beside a number, it is that number's.
      if (!IsWhole(unit) || !quantities.Include(unit) || is_number(i - 1) || is_number(i) ||
          (i == 0 && is_number(1)))
        continue;
      if (!UnitsAgree(found, unit)) return "";
      found = JoinUnits(found, unit);
    }
  }
  return in_hundredths && quantities.are_prices() ? JoinUnits(found, "ct") : found;
}

// Returns the unit of the column's first rows.
absl::StatusOr<std::string> FindStatedUnit(Column& column, const Quantities& quantities,
                                           const Header& header) {
  const auto unit_in = [&](size_t index) { return UnitInCell(header.headings[index].example); };
  ColumnList list =
      header.Unread([](const Heading& heading) { return heading.content == Content::kUnit; });
  if (quantities.are_prices() && !IsKnown(column.unit)) {
    const auto is_hundredths = [&](size_t index) { return unit_in(index) == "ct"; };
    if (std::ranges::any_of(list, is_hundredths)) column.unit = "ct";
  }
  std::erase_if(list, [&](size_t index) {
    const std::string unit = unit_in(index);
    // An A may as well be a flat.
    if (!IsWhole(unit) ||
        (unit == "a" && (!quantities.Include(unit) || header.headings[column.index].Says("power"))))
      return true;
    const bool is_its_own = index == column.index + 1 && header.headings[index].names_units();
    return !is_its_own && (IsWhole(column.unit) || !quantities.Include(unit));
  });
  header.Narrow(list, [](const Heading& heading) { return heading.names_units(); });
  column.unit_column = header.NearestTo(column.index, list);
  if (!column.unit_column) {
    const std::string remarked = IsWhole(column.unit) ? "" : UnitInRemarks(header, quantities);
    if (!remarked.empty())
      column.unit = JoinUnits(remarked, IsKnown(column.unit) ? column.unit : "");
    return column.unit;
  }
  const Heading& units = header.headings[*column.unit_column];
  if (UnitsAgree(IsKnown(column.unit) ? column.unit : "", unit_in(*column.unit_column)))
    return JoinUnits(column.unit, unit_in(*column.unit_column));
  return absl::InvalidArgumentError(absl::StrCat("the header ", Quoted(column.header),
                                                 " names another unit than ", Quoted(units.example),
                                                 " under ", Quoted(units.text)));
}

const char* UsualUnit(const Column& column, const Header& header, const Quantities& quantities) {
  const Heading& heading = header.headings[column.index];
  if (column.unit == "eur" && quantities.are_prices() && heading.highest >= kLeastPerMegawattHour)
    return "per MWh";
  for (const Form& form : kForms) {
    const auto is_beside = [&](const Heading& other) {
      const Words words = WordsOf(other.example);
      return other.whole == form.beside || (!words.empty() && words.back() == form.beside);
    };
    if (column.unit.empty() && IsAmong(heading.whole, form.header) &&
        heading.highest >= form.least && heading.highest < form.below &&
        (header.is_of_document || !form.only_in_json) &&
        quantities.Include(UnitNamedIn(form.unit)) &&
        (form.beside.empty() || std::ranges::any_of(header.headings, is_beside))) {
      return form.unit;
    }
  }
  return nullptr;
}

}  // namespace

absl::Status SettleUnit(Column& column, const std::string& flag_field,
                        std::initializer_list<Quantity> allowed, Header& header,
                        const ReadOptions& options) {
  const Quantities quantities(allowed);
  GRIDLEVEL_TRY_ASSIGN(const std::string stated, FindStatedUnit(column, quantities, header));
  const auto flagged = options.units.find(flag_field);
  if (flagged == options.units.end()) {
    const char* usual = column.unit_column ? nullptr : UsualUnit(column, header, quantities);
    if (usual == nullptr) return absl::OkStatus();
    column.unit = UnitNamedIn(usual);
    header.notes.push_back(absl::StrCat(Quoted(column.header), " is taken to be ", usual));
    return absl::OkStatus();
  }
  const std::string flag = "--unit " + flag_field;
  // The requests needed it for their power, and a bare consumption may as well be an energy.
  const bool is_taken =
      options.IsShared(flag) && options.shared->suited.contains(flag) && column.is_guessed;
  if (is_taken && header.headings[column.index].Says("energ* consum* usage volum* *verbrauch"))
    return absl::OkStatus();
  const std::string given = UnitInCell(flagged->second);
  const bool counts_slots = given.starts_with("slot") || given.ends_with(":ss");
  if (!quantities.Include(given) && !(counts_slots && flag_field == "duration"))
    return options.Objects(
        flag, absl::StrCat(Quoted(column.header), " cannot be in ", Quoted(flagged->second)));
  if (IsKnown(stated) && !UnitsAgree(stated, given))
    return options.Objects(
        flag, absl::StrCat("the file says that ", Quoted(column.header), " is in ", stated,
                           ", and not in ", flagged->second, "; leave the flag out"));
  options.Suits(flag);
  column.unit = given.starts_with("slot") ? given : JoinUnits(stated, given);
  return absl::OkStatus();
}

}  // namespace gridlevel::files
