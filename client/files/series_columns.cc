#include "client/files/series_columns.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/files/numbers.h"
#include "client/files/time_columns.h"
#include "client/files/unit_columns.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr std::string_view kPriceWords =
    "price* preis* prix prijs* pris* precio prezzo hinta cena tariff* tarif* rate lmp";
constexpr std::string_view kLoadWords =
    "power load demand energ* leistung vermogen puissance effekt counter reading zahlerstand "
    "meterstand index net";
constexpr std::string_view kCapacityWords = "capacity limit* power current";
// These count only where nothing tells more.
constexpr std::string_view kValueWords =
    "value valeur valor wert waarde verdi varde volum* quantity amount state mean maara maengde";
constexpr std::string_view kOtherValueWords =
    "cost* kosten price* rate max* min reactive blind* apparent voltage factor co2 temp* id "
    "forecast";
constexpr std::string_view kLengthWords =
    "interval* resolution resoluutio duration length granularity pas dauer";

std::string ValueField(SeriesKind kind) { return kind == SeriesKind::kPrice ? "price" : "power"; }

std::vector<Field> SeriesFields(SeriesKind kind) {
  std::vector<Field> fields = {{"time",
                                {"timestamp", "datetime", "start", "starttime", "from", "validfrom",
                                 "mtu", "slot", "period"},
                                Tie::kLeftOpen},
                               {"end", {"endtime", "until", "to", "validto"}, Tie::kLeftOpen}};
  std::ranges::move(DateFields(), std::back_inserter(fields));
  if (kind == SeriesKind::kPrice) {
    fields.push_back({"price",
                      {"dayaheadprice", "marketprice", "spotprice", "tariff", "value"},
                      Tie::kLeftOpen});
  } else {
    fields.push_back(
        {"power",
         {"load", "baseload", "demand", "capacity", "limit", "value", "kw", "w", "watts"},
         Tie::kLeftOpen});
  }
  // These have no usual header, so only flags fill them.
  if (kind == SeriesKind::kBaseLoad)
    fields.insert(fields.end(),
                  {{"import", {}, Tie::kOnlyByFlag}, {"export", {}, Tie::kOnlyByFlag}});
  return fields;
}

bool HoldsNumbers(const Heading& heading) { return heading.content == Content::kNumber; }

bool MayBeValue(SeriesKind kind, const Heading& heading) {
  const Quantity quantity = UnitOf(heading.unit).quantity;
  if (!HoldsNumbers(heading) || quantity == Quantity::kTime || quantity == Quantity::kOther)
    return false;
  if (kind == SeriesKind::kPrice) {
    const bool is_per_energy =
        quantity == Quantity::kPrice ||
        (quantity == Quantity::kEnergy && heading.text.find('/') != std::string::npos);
    return is_per_energy || heading.Says(kPriceWords) ||
           IsAmong(heading.whole, "entryperarea* valueincvat valueexcvat total");
  }
  if (kind == SeriesKind::kCapacity)
    return quantity == Quantity::kPower || quantity == Quantity::kCurrent ||
           quantity == Quantity::kApparentPower || heading.Says(kCapacityWords);
  if (heading.Says(kOtherValueWords) || quantity == Quantity::kMoney ||
      quantity == Quantity::kPrice)
    return false;
  return quantity == Quantity::kPower || quantity == Quantity::kEnergy ||
         heading.Says(kLoadWords) || RegisterNamed(heading.text).direction != Direction::kNone;
}

ColumnList Candidates(SeriesKind kind, const Header& header) {
  ColumnList list =
      header.Unread([&](const Heading& heading) { return MayBeValue(kind, heading); });
  if (list.empty())
    list = header.Unread(
        [](const Heading& heading) { return HoldsNumbers(heading) && heading.Says(kValueWords); });
  if (list.empty()) {
    list = header.Unread([&](const Heading& heading) {
      const bool has_own_unit =
          !UnitNamedIn(
               heading.example.substr(std::min(
                   heading.example.size(), heading.example.find_first_not_of("+-0123456789., "))))
               .empty();
      const bool precedes_units =
          &heading != &header.headings.back() && (&heading + 1)->content == Content::kUnit;
      return HoldsNumbers(heading) && (!header.exists || has_own_unit || precedes_units);
    });
  }
  if (kind == SeriesKind::kPrice)
    header.Narrow(list, [](const Heading& heading) {
      return heading.Says("inc incl including") && heading.Says("vat tax");
    });
  if (kind == SeriesKind::kBaseLoad)
    header.Narrow(list, [](const Heading& heading) { return heading.Says("net netto"); });
  return list;
}

// Empty unless the columns add up to one load.
std::vector<ValueColumn> AsRegisters(ColumnList list, const Header& header) {
  const auto register_in = [&](size_t index) { return RegisterNamed(header.headings[index].text); };
  const auto is_behind = [&](size_t index) { return !register_in(index).is_at_connection; };
  const auto is_drawn = [&](size_t index) {
    return register_in(index).direction == Direction::kImport && !is_behind(index);
  };
  if (std::ranges::any_of(list, is_drawn) &&
      std::ranges::count_if(list, std::not_fn(is_behind)) > 1)
    std::erase_if(list, is_behind);
  std::vector<Register> registers(list.size());
  std::ranges::transform(list, registers.begin(), register_in);
  // Of "Active energy" and "Returned energy", only the second says which it is.
  const auto is_fed_in = [](const Register& one) {
    return one.direction == Direction::kExport && one.is_at_connection;
  };
  if (list.size() == 2 && std::ranges::count_if(registers, is_fed_in) == 1 &&
      header.headings[list[0]].unit == header.headings[list[1]].unit) {
    for (Register& one : registers) {
      if (one.direction == Direction::kNone) one.direction = Direction::kImport;
      one.rest.clear();
    }
  }
  std::vector<ValueColumn> values;
  if (list.size() < 2 || !AddUp(registers)) return values;
  for (size_t i = 0; i < list.size(); ++i)
    values.push_back({header.ColumnAt(list[i]), registers[i].direction});
  return values;
}

absl::StatusOr<std::vector<ValueColumn>> FindValues(SeriesKind kind, Header& header,
                                                    const ReadOptions& options) {
  std::vector<ValueColumn> values;
  if (const Column* column = header.Find("import")) values.push_back({*column, Direction::kImport});
  if (const Column* column = header.Find("export")) values.push_back({*column, Direction::kExport});
  if (!values.empty()) return values;

  const std::string field = ValueField(kind);
  const Column* usual = header.Find(field);
  if (usual == nullptr ||
      (!usual->named_by_user && header.headings[usual->index].content == Content::kText)) {
    const auto tie = header.ties.find(field);
    ColumnList list = tie == header.ties.end() ? Candidates(kind, header) : tie->second;
    header.Narrow(list, HoldsNumbers);
    if (kind == SeriesKind::kBaseLoad) values = AsRegisters(list, header);
    if (!values.empty()) return values;
    GRIDLEVEL_TRY(header.Assign(field, list, options));
    if (!list.empty()) header.columns[field].is_guessed = tie == header.ties.end();
  }
  if (header.Find(field) == nullptr) return header.Missing(field, options);
  const Column& column = *header.Find(field);
  const Register named = RegisterNamed(column.header);
  const bool is_fed_in = kind == SeriesKind::kBaseLoad && named.direction == Direction::kExport &&
                         named.is_at_connection &&
                         !header.headings[column.index].Says("import* net");
  return std::vector<ValueColumn>{{column, is_fed_in ? Direction::kExport : Direction::kNone}};
}

absl::Status SettleValueUnit(SeriesKind kind, Column& column, Header& header,
                             const ReadOptions& options) {
  using enum Quantity;
  if (kind == SeriesKind::kPrice)
    return SettleUnit(column, "price", {kPrice, kEnergy, kMoney}, header, options);
  if (kind == SeriesKind::kBaseLoad)
    return SettleUnit(column, "power", {kPower, kEnergy}, header, options);
  return SettleUnit(column, "power", {kPower, kCurrent, kApparentPower}, header, options);
}

void FindLength(const Table& table, const ReadOptions& options, SeriesColumns& columns) {
  const Header& header = columns.header;
  NumberReader numbers(table, header, {}, options);
  const auto length_in = [&](const std::string& cell,
                             const std::string& unit) -> std::optional<absl::Duration> {
    const absl::StatusOr<absl::Duration> length = numbers.Duration(cell, unit, /*in_slots=*/false);
    return length.ok() && *length > absl::ZeroDuration() ? std::optional(*length) : std::nullopt;
  };
  const ColumnList list = header.Unread([&](const Heading& heading) {
    const bool is_named =
        heading.Says(kLengthWords) && (!IsTime(heading.content) || !heading.varies);
    return (is_named || heading.example.starts_with("PT")) &&
           length_in(heading.example, heading.unit);
  });
  if (const auto index = Header::NearestTo(columns.values[0].column.index, list))
    columns.length = header.ColumnAt(*index);
  for (const std::vector<std::string>& cells : header.remarks) {
    const Heading name = cells.size() == 2 ? ReadHeading(cells[0]) : Heading();
    if (name.Says(kLengthWords)) columns.usual_length = length_in(cells[1], name.unit);
  }
}

}  // namespace

absl::StatusOr<SeriesColumns> FindSeriesColumns(SeriesKind kind, Table& table,
                                                const ReadOptions& options) {
  SeriesColumns columns;
  Header& header = columns.header;
  GRIDLEVEL_TRY_ASSIGN(header, FindHeader(table, SeriesFields(kind), options));
  GRIDLEVEL_TRY_ASSIGN(columns.marks, FindSeriesTimes(table, header, options));
  GRIDLEVEL_TRY_ASSIGN(columns.values, FindValues(kind, header, options));
  std::vector<std::string> terms;
  for (ValueColumn& value : columns.values) {
    header.columns[absl::StrCat("value ", terms.size())] = value.column;
    GRIDLEVEL_TRY(SettleValueUnit(kind, value.column, header, options));
    terms.push_back(absl::StrCat(value.direction == Direction::kExport ? "- "
                                 : terms.empty()                       ? ""
                                                                       : "+ ",
                                 Quoted(value.column.header)));
  }
  if (terms.size() > 1 || columns.values[0].direction == Direction::kExport)
    header.notes.push_back("the load is " + absl::StrJoin(terms, " "));
  FindLength(table, options, columns);
  return columns;
}

}  // namespace gridlevel::files
