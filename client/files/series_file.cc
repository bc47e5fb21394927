#include "client/files/series_file.h"

#include <algorithm>
#include <cmath>
#include <set>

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
                                {"timestamp", "datetime", "date", "start", "starttime", "from",
                                 "validfrom", "mtu", "slot", "period"}},
                               {"end", {"endtime", "until", "to", "validto"}}};
  if (kind == SeriesKind::kPrice) {
    fields.push_back({"price", {"dayaheadprice", "marketprice", "spotprice", "tariff", "value"}});
  } else {
    fields.push_back(
        {"power",
         {"load", "baseload", "demand", "capacity", "limit", "value", "kw", "w", "watts"}});
  }
  return fields;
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
    std::string_view begin = table_.cell(row, header_.Find("time")->index);
    std::string_view end =
        header_.Find("end") == nullptr ? "" : table_.cell(row, header_.Find("end")->index);
    if (const size_t dash = begin.find(" - "); dash != std::string_view::npos) {
      end = begin.substr(dash + 3);
      begin = begin.substr(0, dash);
    }
    Row read{table_.line(row)};
    GRIDLEVEL_TRY_ASSIGN(read.stated, times_.Read(begin));
    if (!end.empty()) {
      GRIDLEVEL_TRY_ASSIGN(read.stated_end, times_.Read(end));
    }
    if (read.stated.kind == StatedTime::kSkipped && has_value(row))
      return read.stated.Unique(begin).status();
    return read;
  }

  bool has_value(size_t row) const { return !table_.cell(row, value_.index).empty(); }

  absl::StatusOr<double> ReadValue(size_t row) {
    const std::string_view cell = table_.cell(row, value_.index);
    GRIDLEVEL_TRY_ASSIGN(const double value,
                         kind_ == SeriesKind::kPrice
                             ? numbers_.Price(cell, value_.unit)
                             : numbers_.Power(cell, value_.unit, times_.in_slots()));
    if (CheckSeries(kind_, {{absl::UnixEpoch(), value}}).ok()) return value;
    return absl::InvalidArgumentError(Quoted(cell) + " is out of range");
  }

  bool has_unit() const { return !value_.unit.empty(); }

 private:
  const SeriesKind kind_;
  const Table& table_;
  const Header& header_;
  TimeReader& times_;
  const Column& value_;
  NumberReader numbers_;
};

// The order of the rows says which of its two moments a repeated time means.
void SettleTimes(std::vector<Row>& rows) {
  ptrdiff_t rising = 0;
  for (size_t i = 1; i < rows.size(); ++i)
    rising += rows[i].stated.first >= rows[i - 1].stated.first ? 1 : -1;
  if (2 * rising < -std::ssize(rows)) std::ranges::reverse(rows);
  const bool ordered = 2 * std::abs(rising) > std::ssize(rows);
  std::set<absl::Time> taken;
  absl::Time previous = absl::InfinitePast();
  for (Row& row : rows) {
    const StatedTime& stated = row.stated;
    const bool again = stated.kind == StatedTime::kRepeated &&
                       (!taken.insert(stated.first).second ||
                        (ordered && previous >= stated.first && previous < stated.second));
    previous = row.time = again ? stated.second : stated.first;
  }
  std::ranges::stable_sort(rows, {}, &Row::time);
}

// Around a change of the clocks, exports write an end in either the old or the new time.
std::optional<absl::Time> EndOf(const Row& row) {
  if (!row.stated_end) return std::nullopt;
  std::optional<absl::Time> end;
  for (const absl::Time candidate :
       {row.stated_end->first, row.stated_end->second,
        row.time + absl::Seconds(row.stated_end->civil - row.stated.civil)}) {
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
  const std::vector<Field> fields = SeriesFields(kind);
  absl::StatusOr<Header> header = FindHeader(table, fields, options);
  if (!header.ok() && !options.columns.empty()) {
    // A mapping such as power=HEADER may be meant for the request file alone.
    options.columns.clear();
    if (auto plain = FindHeader(table, fields, options);
        plain.ok() && plain->Find("time") && plain->Find(fields.back().name))
      header = plain;
  }
  GRIDLEVEL_TRY(header.status());
  for (const Field& field : {fields.front(), fields.back()}) {
    if (header->Find(field.name) == nullptr) return header->Missing(field.name);
  }
  GRIDLEVEL_TRY_ASSIGN(
      TimeReader times,
      TimeReader::Create(table, *header, {header->Find("time"), header->Find("end")}, options));
  RowReader reader(kind, table, *header, times, options);

  SeriesFile file{.timezone = times.timezone().value_or(absl::UTCTimeZone()),
                  .in_slots = times.in_slots()};
  std::vector<Row> rows;
  for (size_t row = header->first_data_row; row < table.size(); ++row) {
    if (header->IsRepeatedIn(table, row)) continue;
    absl::StatusOr<Row> read = reader.ReadTimes(row);
    // ENTSO-E lists the hour that the clocks skip, with no price.
    if (read.ok() && read->stated.kind == StatedTime::kSkipped) continue;
    const absl::StatusOr<double> value = read.ok() ? reader.ReadValue(row) : read.status();
    const std::string fault =
        absl::StrCat("line ", table.line(row), ": ", value.status().message());
    if (IsAmbiguous(value.status())) return Ambiguous(fault);
    // An unknown price is taken as high, which is safe. An unknown load or limit would not be.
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
  if (kind == SeriesKind::kPrice && !reader.has_unit() && !file.in_slots &&
      std::ranges::all_of(rows, is_small)) {
    file.notes.emplace_back(
        "the prices are read as per MWh; if they are per kWh, pass --unit price=EUR/kWh");
  }
  SettleTimes(rows);
  GRIDLEVEL_TRY(Join(kind, rows, file));
  return file;
}

absl::StatusOr<SeriesFile> ReadSeries(SeriesKind kind, const std::string& path,
                                      const ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(std::string bytes, ReadBytes(path));
  return InFile(path, ParseSeries(kind, std::move(bytes), options));
}

}  // namespace gridlevel::files
