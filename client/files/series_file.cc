#include "client/files/series_file.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "client/files/awattar.h"
#include "client/files/dates.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

struct Row {
  int64_t line = 0;
  StatedTime stated;
  std::optional<StatedTime> stated_end;
  std::optional<double> value;
  absl::Time time;
};

std::vector<Field> SeriesFields(SeriesKind kind) {
  std::vector<Field> fields = {{"time",
                                {"timestamp", "datetime", "start", "starttime", "from", "validfrom",
                                 "mtu", "slot", "period"}},
                               {"end", {"endtime", "until", "to", "validto"}},
                               {"date", {"day"}, true}};
  if (kind == SeriesKind::kPrice) {
    fields.push_back({"price", {"dayaheadprice", "marketprice", "spotprice", "tariff", "value"}});
  } else {
    fields.push_back(
        {"power",
         {"load", "baseload", "demand", "capacity", "limit", "value", "kw", "w", "watts"}});
  }
  return fields;
}

absl::StatusOr<Header> FindSeriesHeader(SeriesKind kind, const Table& table, ReadOptions options) {
  const std::vector<Field> fields = SeriesFields(kind);
  const std::string& value = fields.back().name;
  // Flags that name the series beat those that name the power, which a request file has too.
  const char* const own = kind == SeriesKind::kCapacity ? "capacity" : "base-load";
  for (auto* flags : {&options.columns, &options.units}) {
    if (flags->contains(own)) (*flags)["power"] = flags->at(own);
  }
  absl::StatusOr<Header> header = FindHeader(table, fields, options);
  if (!header.ok() && !options.columns.contains(own)) {
    options.columns.erase("power");
    options.columns.erase("date");
    if (auto plain = FindHeader(table, fields, options); plain.ok() && plain->Find(value))
      header = plain;
  }
  GRIDLEVEL_TRY(header.status());
  if (header->Find("time") == nullptr && header->Find("date") != nullptr) {
    header->columns["time"] = header->columns.extract("date").mapped();
  }
  if (header->Find("time") == nullptr) return header->Missing("time");
  if (header->Find(value) == nullptr)
    return header->Missing(kind == SeriesKind::kPrice ? value : own);
  return header;
}

class RowReader {
 public:
  RowReader(SeriesKind kind, const Table& table, const Header& header, TimeReader& times,
            const ReadOptions& options)
      : kind_(kind),
        table_(table),
        header_(header),
        times_(times),
        value_(*header.Find(kind == SeriesKind::kPrice ? "price" : "power")),
        numbers_(table, header, {&value_}, options) {}

  absl::StatusOr<Row> ReadTimes(size_t row) {
    GRIDLEVEL_TRY(header_.CheckRow(table_, row));
    const Column& time = *header_.Find("time");
    std::string_view begin = table_.cell(row, time.index);
    std::string_view end =
        header_.Find("end") == nullptr ? "" : table_.cell(row, header_.Find("end")->index);
    if (const size_t dash = begin.find(" - "); dash != std::string_view::npos) {
      end = begin.substr(dash + 3);
      begin = begin.substr(0, dash);
    }
    Row read{table_.line(row)};
    GRIDLEVEL_TRY_ASSIGN(read.stated,
                         times_.Read(begin, row, time, previous_ ? &*previous_ : nullptr));
    // Times of day with no column of dates run on past midnight.
    if (header_.Find("date") == nullptr) previous_ = read.stated;
    if (!end.empty()) {
      GRIDLEVEL_TRY_ASSIGN(
          read.stated_end,
          times_.Read(end, row, header_.Find("end") == nullptr ? time : *header_.Find("end"),
                      &read.stated));
    }
    if (read.stated.kind == StatedTime::kSkipped && has_value(row))
      return read.stated.Unique(begin).status();
    return read;
  }

  bool has_value(size_t row) const { return !IsBlank(table_.cell(row, value_.index)); }

  absl::StatusOr<double> ReadValue(size_t row) {
    const std::string_view cell = table_.cell(row, value_.index);
    if (cell.empty()) return absl::InvalidArgumentError("the row has no value");
    cells_have_units_ |= cell.ends_with('h') || cell.ends_with('H');
    GRIDLEVEL_TRY_ASSIGN(const double value,
                         kind_ == SeriesKind::kPrice
                             ? numbers_.Price(cell, value_.unit)
                             : numbers_.Power(cell, value_.unit, times_.in_slots()));
    if (CheckSeries(kind_, {{absl::UnixEpoch(), value}}).ok()) return value;
    return absl::InvalidArgumentError(Quoted(cell) + " is out of range");
  }

  bool has_unit() const { return !value_.unit.empty() || cells_have_units_; }

 private:
  const SeriesKind kind_;
  const Table& table_;
  const Header& header_;
  TimeReader& times_;
  const Column& value_;
  NumberReader numbers_;
  std::optional<StatedTime> previous_;
  bool cells_have_units_ = false;
};

// The order of the rows says which of its two moments a repeated time means.
absl::Status SettleTimes(std::vector<Row>& rows) {
  std::vector<absl::Time> certain;
  for (const Row& row : rows) {
    if (row.stated.kind == StatedTime::kUnique) certain.push_back(row.stated.first);
  }
  const bool rising = std::ranges::is_sorted(certain);
  const bool falling = !rising && std::ranges::is_sorted(certain, std::greater());
  if (falling) std::ranges::reverse(rows);
  absl::Time previous = absl::InfinitePast();
  for (Row& row : rows) {
    const StatedTime& stated = row.stated;
    if (stated.kind == StatedTime::kRepeated && !rising && !falling) {
      return Ambiguous(
          absl::StrCat("line ", row.line, ": ",
                       stated.Unique(absl::FormatCivilTime(stated.civil)).status().message(),
                       ", or put the rows in order"));
    }
    previous = row.time = previous >= stated.first ? stated.second : stated.first;
  }
  std::ranges::stable_sort(rows, {}, &Row::time);
  return absl::OkStatus();
}

// Around a change of the clocks, exports write an end in either the old or the new time.
std::optional<absl::Time> EndOf(const Row& row) {
  if (!row.stated_end) return std::nullopt;
  std::optional<absl::Time> end;
  const absl::Time by_the_clock =
      row.stated.kind == StatedTime::kRepeated
          ? row.time + absl::Seconds(row.stated_end->civil - row.stated.civil)
          : row.time;
  for (const absl::Time candidate : {row.stated_end->first, row.stated_end->second, by_the_clock}) {
    if (candidate > row.time && (!end || candidate < *end)) end = candidate;
  }
  return end;
}

absl::Status Join(SeriesKind kind, const std::vector<Row>& rows, SeriesFile& file) {
  for (size_t i = 0; i < rows.size(); ++i) {
    const Row& row = rows[i];
    const Row* next = i + 1 < rows.size() ? &rows[i + 1] : nullptr;
    if (next != nullptr && next->time == row.time && next->value == row.value) continue;
    const std::optional<absl::Time> end = EndOf(row);
    if (next != nullptr && (next->time == row.time || end > next->time)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "lines ", std::min(row.line, next->line), " and ", std::max(row.line, next->line),
          " overlap: they give two values for the same time"));
    }
    file.series.push_back({row.time, row.value});
    if (!end) continue;
    if (next != nullptr && *end < next->time) {
      file.notes.push_back(absl::StrCat("there is a gap between lines ", row.line, " and ",
                                        next->line, ", where the value is unknown"));
    }
    const bool end_is_implied =
        kind == SeriesKind::kPrice && i > 0 && *end - row.time == row.time - rows[i - 1].time;
    if (next != nullptr ? *end < next->time : !end_is_implied)
      file.series.push_back({*end, std::nullopt});
  }
  return CheckSeries(kind, file.series);
}

}  // namespace

absl::StatusOr<SeriesFile> ParseSeries(SeriesKind kind, std::string bytes,
                                       const ReadOptions& given) {
  GRIDLEVEL_TRY_ASSIGN(Text text, Decode(std::move(bytes), given.encoding));
  ReadOptions options = given;
  const size_t first = text.utf8.find_first_not_of(" \t\r\n");
  if (kind == SeriesKind::kPrice && first != std::string::npos &&
      (text.utf8[first] == '{' || text.utf8[first] == '[')) {
    GRIDLEVEL_TRY_ASSIGN(text.utf8, AwattarToCsv(text.utf8));
    options = {.timezone = given.timezone, .decimal_mark = '.'};
  }
  GRIDLEVEL_TRY_ASSIGN(const Table table, Table::Parse(text.utf8));

  GRIDLEVEL_TRY_ASSIGN(const Header header, FindSeriesHeader(kind, table, options));
  GRIDLEVEL_TRY_ASSIGN(
      TimeReader times,
      TimeReader::Create(table, header, {header.Find("time"), header.Find("end")}, options));
  RowReader reader(kind, table, header, times, options);

  SeriesFile file{.timezone = times.timezone().value_or(absl::UTCTimeZone()),
                  .in_slots = times.in_slots()};
  std::vector<Row> rows;
  for (size_t row = header.first_data_row; row < table.size(); ++row) {
    if (header.IsRepeatedIn(table, row)) continue;
    absl::StatusOr<Row> read = reader.ReadTimes(row);
    // ENTSO-E lists the hour that the clocks skip, with no price.
    if (read.ok() && read->stated.kind == StatedTime::kSkipped) continue;
    const absl::StatusOr<double> value = read.ok() ? reader.ReadValue(row) : read.status();
    const std::string fault =
        absl::StrCat("line ", table.line(row), ": ", value.status().message());
    if (IsAmbiguous(value.status())) return Ambiguous(fault);
    // The row might have been a curtailment.
    if (!value.ok() && kind == SeriesKind::kCapacity) return absl::InvalidArgumentError(fault);
    // An unknown price is taken as high, which is safe. An unknown load would not be.
    const bool unknown_price = read.ok() && !value.ok() && kind == SeriesKind::kPrice;
    if (!value.ok())
      file.notes.push_back(
          fault + (unknown_price ? "; the price counts as unknown" : "; the row is left out"));
    if (value.ok()) read->value = *value;
    if (value.ok() || unknown_price) rows.push_back(*std::move(read));
  }
  if (std::ranges::none_of(rows, [](const Row& row) { return row.value.has_value(); })) {
    return absl::InvalidArgumentError(file.notes.empty() ? "the series has no rows"
                                                         : "no row can be read; " + file.notes[0]);
  }
  const auto is_small = [](const Row& row) { return std::abs(row.value.value_or(0)) < 2; };
  const auto has_fraction = [](const Row& row) { return std::fmod(row.value.value_or(0), 1) != 0; };
  if (kind == SeriesKind::kPrice && !reader.has_unit() && !file.in_slots &&
      std::ranges::all_of(rows, is_small) && std::ranges::any_of(rows, has_fraction)) {
    return Ambiguous(
        "prices this small may be per kWh or per MWh; pass --unit price=EUR/kWh or price=EUR/MWh");
  }
  GRIDLEVEL_TRY(SettleTimes(rows));
  GRIDLEVEL_TRY(Join(kind, rows, file));
  return file;
}

absl::StatusOr<SeriesFile> ReadSeries(SeriesKind kind, const std::string& path,
                                      const ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(std::string bytes, ReadBytes(path));
  return InFile(path, ParseSeries(kind, std::move(bytes), options));
}

}  // namespace gridlevel::files
