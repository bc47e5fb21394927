#include "client/files/series_columns.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/files/numbers.h"
#include "client/files/time_columns.h"
#include "client/files/time_marks.h"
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
    "cost* kosten price* rate limit* setpoint max* min reactive blind* apparent voltage frequency "
    "hz factor co2 "
    "temp* id "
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
      const size_t digits =
          std::min(heading.example.size(), heading.example.find_first_not_of("+-0123456789., "));
      const bool has_own_unit = !UnitNamedIn(heading.example.substr(digits)).empty();
      const bool precedes_units =
          &heading != &header.headings.back() && (&heading + 1)->content == Content::kUnit;
      return HoldsNumbers(heading) && (!header.exists || has_own_unit || precedes_units);
    });
  }
  // What is fed in is seldom all of a load, so any other number may be the rest.
  if (kind == SeriesKind::kBaseLoad && list.size() == 1 &&
      RegisterNamed(header.headings[list[0]].text).is_fed_in())
    list = header.Unread([](const Heading& heading) {
      return HoldsNumbers(heading) && !heading.Says(kOtherValueWords);
    });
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
  if (list.size() > kMaxRegisters) return {};
  const auto register_in = [&](size_t index) { return RegisterNamed(header.headings[index].text); };
  const auto is_behind = [&](size_t index) { return !register_in(index).is_at_connection; };
  const auto is_drawn = [&](size_t index) {
    return register_in(index).direction == Direction::kImport && !is_behind(index);
  };
  const auto is_fed_in = [&](size_t index) { return register_in(index).is_fed_in(); };
  if (std::ranges::any_of(list, is_drawn) && std::ranges::any_of(list, is_fed_in))
    std::erase_if(list, is_behind);
  std::vector<Register> registers(list.size());
  std::ranges::transform(list, registers.begin(), register_in);
  // Of "Active energy" and "Returned energy", only the second says which it is.
  const auto is_counted = [&](size_t index) {
    return register_in(index).direction != Direction::kNone ||
           header.headings[index].Says("energy");
  };
  if (list.size() == 2 && std::ranges::count_if(list, is_fed_in) == 1 &&
      std::ranges::all_of(list, is_counted) &&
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

absl::StatusOr<std::vector<ValueColumn>> NamedRegisters(Header& header,
                                                        const ReadOptions& options) {
  std::vector<ValueColumn> values;
  const auto is_new = [&](size_t index) {
    return std::ranges::none_of(
        values, [&](const ValueColumn& value) { return value.column.index == index; });
  };
  for (const auto& [field, name] : options.registers) {
    const ColumnList list = ColumnsNamed(name, header.headings);
    if (list.size() != 1) {
      GRIDLEVEL_TRY(options.Objects("--column " + field,
                                    absl::StrCat("there is no single header ", Quoted(name),
                                                 ". The headers are ", header.AllHeaders())));
      return std::vector<ValueColumn>();
    }
    options.Suits("--column " + field);
    if (is_new(list[0]))
      values.push_back(
          {header.ColumnAt(list[0]), field == "import" ? Direction::kImport : Direction::kExport});
  }
  // The load itself still counts, unless flags name all that is drawn.
  const Column* load = header.Find("power");
  if (values.empty() ||
      (options.registers.contains("import") && (load == nullptr || !load->named_by_user)))
    return values;
  ColumnList rest =
      load != nullptr ? ColumnList{load->index} : Candidates(SeriesKind::kBaseLoad, header);
  std::erase_if(rest, std::not_fn(is_new));
  GRIDLEVEL_TRY(header.Assign("import", rest, options));
  if (!rest.empty()) values.push_back({header.ColumnAt(rest[0]), Direction::kImport});
  return values;
}

// Says so if another column could be the value too, or if this one's name suggests the other sign.
ValueColumn OnlyValue(SeriesKind kind, Header& header, const ReadOptions& options) {
  const std::string field = ValueField(kind);
  const Column& column = *header.Find(field);
  const bool is_fed_in = kind == SeriesKind::kBaseLoad && RegisterNamed(column.header).is_fed_in();
  if (column.named_by_user && is_fed_in) {
    header.notes.push_back(
        absl::StrCat(Quoted(column.header), " counts as drawn; to subtract it, pass ",
                     options.Advice("--column", "export", header.NameOf(column.index))));
  }
  if (column.named_by_user) return {column};
  const ColumnList rivals =
      header.Unread([&](const Heading& heading) { return MayBeValue(kind, heading); });
  if (!rivals.empty()) {
    header.notes.push_back(absl::StrCat(
        Quoted(column.header), " is read, and not ", Quoted(header.headings[rivals[0]].text),
        "; for that, pass ", options.Advice("--column", field, header.NameOf(rivals[0]))));
  }
  return {column, is_fed_in ? Direction::kExport : Direction::kNone};
}

absl::StatusOr<std::vector<ValueColumn>> FindValues(SeriesKind kind, Header& header,
                                                    const ReadOptions& options) {
  const bool is_load = kind == SeriesKind::kBaseLoad;
  std::vector<ValueColumn> values;
  if (is_load) {
    GRIDLEVEL_TRY_ASSIGN(values, NamedRegisters(header, options));
    if (!values.empty()) return values;
  }
  const std::string field = ValueField(kind);
  const Column* usual = header.Find(field);
  if (usual == nullptr || (!usual->named_by_user && !HoldsNumbers(header.headings[usual->index]))) {
    const auto tie = header.ties.find(field);
    ColumnList list = tie == header.ties.end() ? Candidates(kind, header) : tie->second;
    header.Narrow(list, HoldsNumbers);
    if (is_load) values = AsRegisters(list, header);
    if (!values.empty()) return values;
    const absl::Status assigned = header.Assign(field, list, options);
    if (!assigned.ok() && is_load)
      return Ambiguous(absl::StrCat(assigned.message(), ". To add up several, repeat ",
                                    options.Advice("--column", "import", "HEADER"),
                                    ", or export in its place"));
    GRIDLEVEL_TRY(assigned);
    if (!list.empty()) header.columns[field].is_guessed = tie == header.ties.end();
  }
  if (header.Find(field) == nullptr) return header.Missing(field, options);
  return std::vector{OnlyValue(kind, header, options)};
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

// A "poll interval" is not one.
bool NamesLength(const Heading& heading) {
  return heading.Says(kLengthWords) &&
         std::ranges::all_of(heading.words, [](const std::string& word) {
           return IsAmong(word, kLengthWords) || IsAmong(word, "in en time of") ||
                  UnitOf(word).quantity == Quantity::kTime;
         });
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
    const bool is_named = NamesLength(heading) && (!IsTime(heading.content) || !heading.varies);
    return (is_named || heading.example.starts_with("PT")) &&
           length_in(heading.example, heading.unit);
  });
  if (const auto index = header.NearestTo(columns.values[0].column.index, list))
    columns.length = header.ColumnAt(*index);
  for (const std::vector<std::string>& cells : header.remarks) {
    const Heading name = cells.size() == 2 ? ReadHeading(cells[0]) : Heading();
    if (NamesLength(name)) columns.usual_length = length_in(cells[1], name.unit);
  }
  if (const auto numbered = header.Find("time")->numbered_length) columns.usual_length = numbered;
}

}  // namespace

absl::StatusOr<SeriesColumns> FindSeriesColumns(SeriesKind kind, Table& table,
                                                const ReadOptions& options) {
  SeriesColumns columns;
  Header& header = columns.header;
  GRIDLEVEL_TRY_ASSIGN(header, FindHeader(table, SeriesFields(kind), options));
  if (table.size() == header.first_data_row)
    return absl::InvalidArgumentError("the series has no rows");
  GRIDLEVEL_TRY(FindSeriesTimes(table, kind == SeriesKind::kCapacity, header, options));
  GRIDLEVEL_TRY_ASSIGN(columns.marks, FindTimeMarks(table, header, options));
  GRIDLEVEL_TRY_ASSIGN(columns.values, FindValues(kind, header, options));
  std::vector<std::pair<Direction, std::string>> terms;
  for (ValueColumn& value : columns.values) {
    header.columns[absl::StrCat("value ", terms.size())] = value.column;
    GRIDLEVEL_TRY(SettleValueUnit(kind, value.column, header, options));
    value.named = RegisterNamed(value.column.header);
    terms.emplace_back(value.direction, value.column.header);
  }
  if (terms.size() > 1 || terms[0].first == Direction::kExport)
    header.notes.push_back(SumText(terms));
  FindLength(table, options, columns);
  return columns;
}

}  // namespace gridlevel::files
