#include "client/files/dates.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/files/file_or_flag.h"
#include "client/files/time_zones.h"
#include "core/model/job.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr size_t kSampleRows = 1000;

// Looking a zone up is slow, and a file has few.
constexpr size_t kMaxNamedZones = 1000;

StatedTime Exactly(absl::Time time, absl::CivilSecond civil) {
  return {StatedTime::kUnique, time, time, civil};
}

std::optional<SpelledDate> DateIn(std::string_view cell) {
  return IsAscii(cell) ? ParseDate(cell) : ParseDate(Plain(cell));
}

// Among other times of day, it may also be an hour's number, or 18.30.
std::optional<SpelledDate> TimeOfDayIn(std::string_view cell, const Column& column) {
  if (column.is_clock && cell.size() <= 2 && IsDigits(cell))
    return ParseTimeOfDay(std::string(cell) + ":00");
  if (column.date_column && cell.size() <= 5 && cell.size() >= 4 && cell[cell.size() - 3] == '.')
    return ParseTimeOfDay(std::string(cell).replace(cell.size() - 3, 1, ":"));
  return IsAscii(cell) ? ParseTimeOfDay(cell) : ParseTimeOfDay(Plain(cell));
}

absl::Status NotADate(std::string_view cell) {
  return absl::InvalidArgumentError(Quoted(cell) +
                                    " is not a date and time; write it like 2026-05-01 18:00");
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
      header_(header),
      columns_(columns),
      options_(options),
      numbers_(table, header, std::move(columns), options) {}

absl::StatusOr<TimeReader> TimeReader::Create(const Table& table, const Header& header,
                                              std::vector<const Column*> columns,
                                              const ReadOptions& options) {
  std::erase(columns, nullptr);
  TimeReader reader(table, header, std::move(columns), options);
  GRIDLEVEL_TRY(reader.FindUnit());
  return reader;
}

absl::Status TimeReader::FindUnit() {
  const Column& first = *columns_[0];
  int64_t whole = 0;
  int64_t fractional = 0;
  int64_t dates = 0;
  for (size_t row = header_.first_data_row; row < std::min(table_.size(), kSampleRows); ++row) {
    for (const Column* column : columns_) {
      const std::string_view cell = table_.cell(row, column->index);
      const auto number = numbers_.Read(cell);
      if (number.ok() && number->unit.empty()) {
        ++(number->value == std::floor(number->value) ? whole : fractional);
      } else if (!IsAmbiguous(number.status()) && std::ranges::any_of(cell, absl::ascii_isdigit)) {
        ++dates;
      }
    }
  }
  const Heading& heading = header_.headings[first.index];
  if (whole + fractional < dates || first.is_clock) return absl::OkStatus();
  const auto plain = [](const std::string& unit) { return unit == "slots" ? "slot" : unit; };
  unit_ = plain(first.unit);
  if (const auto given = options_.units.find("time"); given != options_.units.end()) {
    if (IsAmong(unit_, "slot s ms") && unit_ != plain(Lower(given->second))) {
      GRIDLEVEL_TRY(options_.Objects(
          "--unit time", "the header says " + Quoted(first.header) + "; leave the flag out"));
    } else {
      unit_ = plain(Lower(given->second));
      options_.Suits("--unit time");
    }
  } else if (heading.content == Content::kFrom1970 && !IsAmong(unit_, "slot s ms")) {
    unit_ = SecondsFrom1970Unit(heading.example).value_or("");
  }
  if (unit_.empty() && fractional * 4 <= whole) unit_ = "slot";
  if (IsAmong(unit_, "slot s ms spreadsheet")) return absl::OkStatus();
  return Ambiguous(
      "the times are numbers that may be slots, seconds or milliseconds from 1970, or a "
      "spreadsheet's days; pass " +
      options_.Choices("--unit", "time", {"slot", "s", "ms", "spreadsheet"}));
}

std::optional<DateOrder> TimeReader::FilesDateOrder() const {
  // ENTSO-E's market time units.
  if (header_.headings[columns_[0]->index].Says("mtu")) return DateOrder::kDayFirst;
  bool day_first = false;
  bool month_first = false;
  for (const Column* column : columns_) {
    const size_t index = column->date_column.value_or(column->index);
    std::string_view previous;
    for (size_t row = header_.first_data_row; row < table_.size(); ++row) {
      const std::string_view cell = table_.cell(row, index);
      const std::string_view day = cell.substr(0, cell.find(' ', 6));
      if (day == std::exchange(previous, day)) continue;
      const std::optional<SpelledDate> date =
          DateIn(SplitRange(cell, header_.headings[index].range_mark).first);
      if (!date || !date->order_is_open) continue;
      day_first |= date->day > 12 && date->day <= 31 && date->month <= 12;
      month_first |= date->month > 12 && date->month <= 31 && date->day <= 12;
    }
  }
  if (day_first == month_first) return std::nullopt;
  return day_first ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
}

absl::StatusOr<DateOrder> TimeReader::OrderOf(const SpelledDate& date, std::string_view text) {
  const std::optional<DateOrder> given = options_.date_order;
  if (!order_) {
    const std::optional<DateOrder> shown = FilesDateOrder();
    const std::string objection =
        absl::StrCat("the dates have their ", shown == DateOrder::kDayFirst ? "day" : "month",
                     " first; leave the flag out");
    GRIDLEVEL_TRY_ASSIGN(order_, FileOrFlag(shown, given, "--date-order", objection, options_));
  }
  // With a year of two digits, even the year could come first.
  if (*order_ && (given || !date.has_short_year)) return **order_;
  return Ambiguous(
      Quoted(text) +
      " may have its day or its month first; pass --date-order dmy or --date-order mdy");
}

absl::StatusOr<StatedTime> TimeReader::Read(std::string_view text, size_t row, const Column& column,
                                            const StatedTime* after) {
  const Cell cell{text, row, column};
  if (!unit_.empty()) return ReadNumber(cell);
  if (column.numbered_length) return ReadNumbered(cell);
  const std::optional<SpelledDate> time = TimeOfDayIn(text, column);
  if (!time) {
    std::optional<SpelledDate> date = DateIn(text);
    return date ? Settle(*std::move(date), cell) : NotADate(text);
  }
  if (column.date_column) return OnRowsDate(*time, cell);
  if (after != nullptr) {
    const absl::CivilDay day(after->civil);
    const absl::StatusOr<StatedTime> same_day = OnDay(day, *time, cell);
    // In the hour that the clocks repeat, an interval may end at an earlier time of day.
    const bool is_repeated = same_day.ok() && same_day->kind == StatedTime::kRepeated &&
                             after->kind == StatedTime::kRepeated;
    return !same_day.ok() || is_repeated || same_day->civil > after->civil
               ? same_day
               : OnDay(day + 1, *time, cell);
  }
  if (options_.date) return OnDay(*options_.date, *time, cell);
  if (header_.date) return OnDay(*header_.date, *time, cell);
  return Ambiguous(Quoted(text) + " has no date; pass one, as in --date 2026-05-01, or " +
                   options_.Advice("--column", "date", "HEADER"));
}

absl::StatusOr<StatedTime> TimeReader::ReadNumbered(const Cell& cell) {
  const int64_t number = PlainInteger(cell.text).value_or(0);
  GRIDLEVEL_TRY_ASSIGN(const StatedTime midnight, OnRowsDate({}, cell));
  GRIDLEVEL_TRY_ASSIGN(const StatedTime next, OnRowsDate({.hour = 24}, cell));
  const absl::Duration length = *cell.column.numbered_length;
  const int64_t count = (next.first - midnight.first) / length;
  if (number < 1 || number > count)
    return absl::InvalidArgumentError(
        absl::StrCat(Quoted(cell.text), " is not one of that day's ", count));
  const absl::Duration offset = length * (number - 1);
  return Exactly(midnight.first + offset, midnight.civil + absl::ToInt64Seconds(offset));
}

absl::StatusOr<StatedTime> TimeReader::OnDay(absl::CivilDay day, SpelledDate time,
                                             const Cell& cell) {
  time.year = static_cast<int>(day.year());
  time.month = day.month();
  time.day = day.day();
  return Settle(std::move(time), cell);
}

absl::StatusOr<StatedTime> TimeReader::OnRowsDate(const SpelledDate& time, const Cell& cell) {
  const std::string_view day = table_.cell(cell.row, *cell.column.date_column);
  std::optional<SpelledDate> date = DateIn(day);
  if (!date)
    return day.empty() ? absl::InvalidArgumentError(Quoted(cell.text) + " has no date in its row")
                       : NotADate(day);
  date->hour = time.hour;
  date->minute = time.minute;
  date->second = time.second;
  date->fraction = time.fraction;
  if (time.offset || !time.zone.empty()) {
    date->offset = time.offset;
    date->zone = time.zone;
  }
  absl::StatusOr<StatedTime> stated = Settle(*date, cell);
  // Only for a message, which should quote both.
  if (!stated.ok())
    stated = Settle(*date, {absl::StrCat(std::string(day), " ", std::string(cell.text)), cell.row,
                            cell.column});
  return stated;
}

absl::StatusOr<StatedTime> TimeReader::Settle(SpelledDate date, const Cell& cell) {
  if (date.order_is_open && (date.day != date.month || date.has_short_year)) {
    GRIDLEVEL_TRY_ASSIGN(const DateOrder order, OrderOf(date, cell.text));
    if (order == DateOrder::kMonthFirst) std::swap(date.day, date.month);
  }
  const absl::CivilDay day(date.year, date.month, date.day);
  const bool end_of_day = date.hour == 24 && date.minute == 0 && date.second == 0;
  if (day.month() != date.month || day.day() != date.day || (date.hour > 23 && !end_of_day) ||
      date.minute > 59 || date.second > 60) {
    return absl::InvalidArgumentError(Quoted(cell.text) + " is not on the calendar");
  }
  const absl::CivilSecond civil(date.year, date.month, date.day, date.hour, date.minute,
                                date.second);
  if (!date.offset) return InZone(civil, date, cell);
  return Exactly(
      absl::FromUnixSeconds(civil - absl::CivilSecond(1970)) + date.fraction - *date.offset, civil);
}

absl::StatusOr<StatedTime> TimeReader::ReadNumber(const Cell& where) {
  const std::string_view cell = where.text;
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
    return InZone(absl::CivilSecond(1899, 12, 30) + std::llround(number.value * 86'400), {}, where);
  const absl::Time time = absl::UnixEpoch() + (unit_ == "s" ? absl::Seconds(number.value)
                                                            : absl::Milliseconds(number.value));
  return Exactly(time, absl::ToCivilSecond(time, absl::UTCTimeZone()));
}

absl::StatusOr<absl::TimeZone> TimeReader::ZoneOf(std::string_view name, absl::CivilSecond civil,
                                                  const Cell& cell) {
  const std::optional<absl::TimeZone>& usual = cell.column.zone;
  if (IsBlank(name)) {
    if (usual) return *usual;
    return Ambiguous(Quoted(cell.text) +
                     " is a local time with no zone; pass one, as in --timezone Europe/Berlin or "
                     "--timezone UTC");
  }
  auto known = named_zones_.find(name);
  if (known == named_zones_.end() && named_zones_.size() < kMaxNamedZones)
    known = named_zones_.emplace(name, ParseZone(name, options_.timezone)).first;
  if (known != named_zones_.end() && known->second) return *known->second;
  // CST is both China's and Chicago's, so the flag must say which. It also stands in for a name
  // that is not known.
  const bool is_abbreviation = std::ranges::all_of(name, absl::ascii_isupper) && name.size() >= 3;
  if (usual && !is_abbreviation) return *usual;
  if (usual) {
    const absl::TimeZone::TimeInfo info = usual->At(civil);
    for (const absl::Time time : {info.pre, info.post}) {
      if (usual->At(time).zone_abbr == name) return absl::FixedTimeZone(usual->At(time).offset);
    }
  }
  return Ambiguous(absl::StrCat("the time zone ", Quoted(name), " is not known, or means several; ",
                                usual ? "it is not " + usual->name() + " at that time, either"
                                      : "name its place, as in --timezone America/Chicago"));
}

absl::StatusOr<StatedTime> TimeReader::InZone(absl::CivilSecond civil, const SpelledDate& date,
                                              const Cell& cell) {
  std::string_view name = date.zone;
  if (name.empty() && cell.column.zone_column)
    name = table_.cell(cell.row, *cell.column.zone_column);
  GRIDLEVEL_TRY_ASSIGN(const absl::TimeZone zone, ZoneOf(name, civil, cell));
  const absl::TimeZone::TimeInfo info = zone.At(civil);
  if (info.kind == absl::TimeZone::TimeInfo::SKIPPED)
    return StatedTime{StatedTime::kSkipped, info.trans, info.trans, civil};
  return StatedTime{
      info.kind == absl::TimeZone::TimeInfo::REPEATED ? StatedTime::kRepeated : StatedTime::kUnique,
      info.pre + date.fraction, info.post + date.fraction, civil};
}

}  // namespace gridlevel::files
