#include "client/files/dates.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/files/date_syntax.h"
#include "core/model/job.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr size_t kSampleRows = 1000;

// As price exports name them in a header.
constexpr std::pair<std::string_view, const char*> kHeaderZones[] = {
    {"utc", "UTC"},
    {"cet", "Europe/Brussels"},
    {"cet/cest", "Europe/Brussels"},
    {"eet/eest", "Europe/Athens"},
    {"wet/west", "Europe/Lisbon"}};

std::optional<absl::TimeZone> HeaderZone(const Column& column) {
  std::string name;
  for (const auto& [unit, zone] : kHeaderZones) {
    if (column.unit == unit) name = zone;
  }
  for (const char* area : {"Africa/", "America/", "Asia/", "Australia/", "Europe/", "Pacific/"}) {
    if (const size_t at = column.header.find(area); at != std::string::npos) {
      name = column.header.substr(at, column.header.find_first_of(")] .", at) - at);
    }
  }
  absl::TimeZone zone;
  return !name.empty() && absl::LoadTimeZone(name, &zone) ? std::optional(zone) : std::nullopt;
}

StatedTime Exactly(absl::Time time, absl::CivilSecond civil) {
  return {StatedTime::kUnique, time, time, civil};
}

bool IsTimeOfDay(std::string_view cell) {
  return cell.size() >= 4 && absl::ascii_isdigit(cell[0]) && (cell[1] == ':' || cell[2] == ':');
}

}  // namespace

absl::StatusOr<absl::Time> StatedTime::Unique(std::string_view cell) const {
  if (kind == kUnique) return first;
  return absl::InvalidArgumentError(
      Quoted(cell) +
      (kind == kRepeated
           ? " occurs twice, because the clocks go back; add its offset from UTC, such as +02:00"
           : " never occurs, because the clocks go forward over it"));
}

TimeReader::TimeReader(const Table& table, const Header& header, std::vector<const Column*> columns,
                       const ReadOptions& options)
    : table_(table),
      first_row_(header.first_data_row),
      columns_(columns),
      options_(options),
      numbers_(table, header, std::move(columns), options),
      date_(header.Find("date")) {}

absl::StatusOr<TimeReader> TimeReader::Create(const Table& table, const Header& header,
                                              std::vector<const Column*> columns,
                                              const ReadOptions& options) {
  std::erase(columns, nullptr);
  TimeReader reader(table, header, columns, options);
  const std::string& header_unit = columns[0]->unit;
  for (const Column* column : columns) {
    // A zone that only the first header names holds for the others too.
    const auto zone = HeaderZone(*column) ? HeaderZone(*column) : HeaderZone(*columns[0]);
    reader.header_zones_[column->index] = zone ? zone : options.timezone;
  }
  if (reader.date_ != nullptr) reader.columns_.push_back(reader.date_);
  // ENTSO-E's market time units.
  if (absl::AsciiStrToLower(columns[0]->header).starts_with("mtu"))
    reader.searched_order_.emplace(DateOrder::kDayFirst);

  int64_t whole = 0;
  int64_t fractional = 0;
  int64_t dates = 0;
  for (size_t row = header.first_data_row; row < std::min(table.size(), kSampleRows); ++row) {
    for (const Column* column : columns) {
      const std::string_view cell = table.cell(row, column->index);
      const auto number = reader.numbers_.Read(cell);
      if (number.ok() && number->unit.empty()) {
        ++(number->value == std::floor(number->value) ? whole : fractional);
      } else if (!IsAmbiguous(number.status()) && std::ranges::any_of(cell, absl::ascii_isdigit)) {
        ++dates;
      }
    }
  }
  if (whole + fractional < dates) return reader;
  const auto stated = options.units.find("time");
  reader.unit_ =
      stated != options.units.end() ? absl::AsciiStrToLower(stated->second) : header_unit;
  if (reader.unit_ == "slots" || (reader.unit_.empty() && fractional * 4 <= whole))
    reader.unit_ = "slot";
  if (std::ranges::count(std::array{"slot", "s", "ms", "spreadsheet"}, reader.unit_) > 0)
    return reader;
  return Ambiguous(
      "the times are numbers that may not be slots; pass --unit time=slot, time=s or time=ms (from "
      "1970), or time=spreadsheet (days from 1900)");
}

std::optional<DateOrder> TimeReader::FilesDateOrder() {
  if (searched_order_) return *searched_order_;
  bool day_first = false;
  bool month_first = false;
  for (size_t row = first_row_; row < table_.size(); ++row) {
    for (const Column* column : columns_) {
      const std::string_view cell = table_.cell(row, column->index);
      const std::optional<SpelledDate> date = ParseDate(Plain(cell.substr(0, cell.find(" - "))));
      if (!date || !date->order_is_open) continue;
      day_first |= date->day > 12 && date->day <= 31 && date->month <= 12;
      month_first |= date->month > 12 && date->month <= 31 && date->day <= 12;
    }
  }
  if (day_first == month_first) return searched_order_.emplace(std::nullopt);
  return searched_order_.emplace(day_first ? DateOrder::kDayFirst : DateOrder::kMonthFirst);
}

const std::optional<absl::TimeZone>& TimeReader::ZoneOf(const Column& column) const {
  return header_zones_.at(column.index);
}

absl::StatusOr<StatedTime> TimeReader::Read(std::string_view cell, size_t row, const Column& column,
                                            const StatedTime* after) {
  if (!unit_.empty()) return ReadNumber(cell, column);
  if (!IsTimeOfDay(cell)) return ReadDate(cell, column);
  const auto on = [&](const std::string& day) {
    return ReadDate(day + " " + std::string(cell), column);
  };
  if (after != nullptr) {
    const absl::CivilDay day(after->civil);
    const absl::StatusOr<StatedTime> same_day = on(absl::FormatCivilTime(day));
    return !same_day.ok() || same_day->civil > after->civil ? same_day
                                                            : on(absl::FormatCivilTime(day + 1));
  }
  if (date_ != nullptr) return on(std::string(table_.cell(row, date_->index)));
  if (options_.date) return on(absl::FormatCivilTime(*options_.date));
  return Ambiguous(Quoted(cell) + " has no date; pass --date 2026-05-01, or --column date=HEADER");
}

absl::StatusOr<StatedTime> TimeReader::ReadDate(std::string_view cell, const Column& column) {
  std::optional<SpelledDate> date = IsAscii(cell) ? ParseDate(cell) : ParseDate(Plain(cell));
  if (!date)
    return absl::InvalidArgumentError(Quoted(cell) +
                                      " is not a date and time; write it like 2026-05-01 18:00");
  if (date->order_is_open && (date->day != date->month || date->has_short_year)) {
    std::optional<DateOrder> order = options_.date_order;
    // With a year of two digits, even the year could come first.
    if (!order && !date->has_short_year) order = FilesDateOrder();
    if (!order)
      return Ambiguous(
          Quoted(cell) +
          " may have its day or its month first; pass --date-order dmy or --date-order mdy");
    if (*order == DateOrder::kMonthFirst) std::swap(date->day, date->month);
  }
  const absl::CivilDay day(date->year, date->month, date->day);
  const bool end_of_day = date->hour == 24 && date->minute == 0 && date->second == 0;
  if (day.month() != date->month || day.day() != date->day || (date->hour > 23 && !end_of_day) ||
      date->minute > 59 || date->second > 60) {
    return absl::InvalidArgumentError(Quoted(cell) + " is not on the calendar");
  }
  const absl::CivilSecond civil(date->year, date->month, date->day, date->hour, date->minute,
                                date->second);
  if (!date->offset) return InZone(civil, date->fraction, cell, column);
  return Exactly(
      absl::FromUnixSeconds(civil - absl::CivilSecond(1970)) + date->fraction - *date->offset,
      civil);
}

absl::StatusOr<StatedTime> TimeReader::ReadNumber(std::string_view cell, const Column& column) {
  GRIDLEVEL_TRY_ASSIGN(const NumberReader::Number number, numbers_.Read(cell));
  if (!number.unit.empty() || (in_slots() && number.value != std::floor(number.value))) {
    return absl::InvalidArgumentError(
        Quoted(cell) +
        (in_slots() ? " is not a whole slot, as the file's other times are" : " is not a number"));
  }
  const double limit = in_slots()               ? static_cast<double>(kMaxSlot.value)
                       : unit_ == "spreadsheet" ? 2e6
                                                : 1e15;
  if (std::abs(number.value) > limit)
    return absl::InvalidArgumentError(Quoted(cell) + " is too far from 0 to be a time");
  if (in_slots()) {
    const absl::Time time = options_.timebase.Begin(Slot(std::llround(number.value)));
    return StatedTime{StatedTime::kUnique, time, time};
  }
  if (unit_ == "spreadsheet")
    return InZone(absl::CivilSecond(1899, 12, 30) + std::llround(number.value * 86'400), {}, cell,
                  column);
  const absl::Time time = absl::UnixEpoch() + (unit_ == "s" ? absl::Seconds(number.value)
                                                            : absl::Milliseconds(number.value));
  return Exactly(time, absl::ToCivilSecond(time, absl::UTCTimeZone()));
}

absl::StatusOr<StatedTime> TimeReader::InZone(absl::CivilSecond civil, absl::Duration fraction,
                                              std::string_view cell, const Column& column) const {
  const std::optional<absl::TimeZone>& zone = ZoneOf(column);
  if (!zone)
    return Ambiguous(
        Quoted(cell) +
        " is a local time with no zone; pass --timezone, such as Europe/Berlin or UTC");
  const absl::TimeZone::TimeInfo info = zone->At(civil);
  if (info.kind == absl::TimeZone::TimeInfo::SKIPPED)
    return StatedTime{StatedTime::kSkipped, info.trans, info.trans, civil};
  return StatedTime{
      info.kind == absl::TimeZone::TimeInfo::REPEATED ? StatedTime::kRepeated : StatedTime::kUnique,
      info.pre + fraction, info.post + fraction, civil};
}

}  // namespace gridlevel::files
