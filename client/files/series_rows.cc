#include "client/files/series_rows.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr double kMostWattHours = 1e15;

std::vector<const Column*> ColumnsOf(const std::vector<ValueColumn>& values) {
  std::vector<const Column*> columns(values.size());
  std::ranges::transform(values, columns.begin(),
                         [](const ValueColumn& value) { return &value.column; });
  return columns;
}

}  // namespace

SeriesRowReader::SeriesRowReader(SeriesKind kind, const Table& table, const SeriesColumns& columns,
                                 TimeReader& times, const ReadOptions& options,
                                 std::vector<std::string>& notes)
    : kind_(kind),
      table_(table),
      columns_(columns),
      times_(times),
      options_(options),
      notes_(notes),
      time_(*columns.header.Find("time")),
      end_(columns.header.Find("end")),
      end_of_range_(time_),
      numbers_(table, columns.header, ColumnsOf(columns.values), options) {
  end_of_range_.date_column.reset();
}

absl::Status SeriesRowReader::Report(size_t row, const absl::Status& fault,
                                     const char* consequence) {
  const std::string text = absl::StrCat(table_.Place(row), ": ", fault.message());
  if (IsAmbiguous(fault)) return Ambiguous(text);
  // The row might have been a curtailment.
  if (kind_ == SeriesKind::kCapacity) return absl::InvalidArgumentError(text);
  notes_.push_back(absl::StrCat(text, "; ", consequence));
  return absl::OkStatus();
}

absl::StatusOr<TimedRow> SeriesRowReader::ReadTimesIn(size_t row, const StatedTime* after) {
  GRIDLEVEL_TRY(columns_.header.CheckRow(table_, row));
  const Heading& heading = columns_.header.headings[time_.index];
  std::string_view cell = table_.cell(row, time_.index);
  std::string plain;
  if (heading.holds_ranges && !IsAscii(cell)) cell = plain = Plain(cell);
  const auto [begin, range_end] = heading.holds_ranges ? SplitRange(cell, heading.range_mark)
                                                       : std::pair(cell, std::string_view());
  TimedRow read{static_cast<uint32_t>(row)};
  GRIDLEVEL_TRY_ASSIGN(read.time, times_.Read(begin, row, time_, after));
  const bool is_range = !range_end.empty() || end_ == nullptr;
  const std::string_view end = is_range ? range_end : table_.cell(row, end_->index);
  if (!IsBlank(end)) {
    GRIDLEVEL_TRY_ASSIGN(read.end,
                         times_.Read(end, row, is_range ? end_of_range_ : *end_, &read.time));
  }
  if (read.time.kind != StatedTime::kSkipped) return read;
  // The hour that the clocks skip may end an interval, and ENTSO-E lists it with no price.
  const bool is_the_change = columns_.marks == TimeMarks::kEnd && read.time.civil.minute() == 0;
  if (is_the_change) read.time.kind = StatedTime::kUnique;
  if (is_the_change || IsBlank(table_.cell(row, columns_.values[0].column.index))) return read;
  return read.time.Unique(begin).status();
}

absl::StatusOr<std::vector<TimedRow>> SeriesRowReader::ReadTimes(bool run_on) {
  std::vector<TimedRow> rows;
  rows.reserve(table_.size());
  for (size_t row = columns_.header.first_data_row; row < table_.size(); ++row) {
    if (columns_.header.IsRepeatedIn(table_, row)) continue;
    const absl::StatusOr<TimedRow> read =
        ReadTimesIn(row, run_on && !rows.empty() ? &rows.back().time : nullptr);
    if (!read.ok()) {
      GRIDLEVEL_TRY(Report(row, read.status(), "the row is left out"));
    } else if (read->time.kind != StatedTime::kSkipped) {
      rows.push_back(*read);
    }
  }
  return rows;
}

absl::Status SeriesRowReader::ReadLoad(std::string_view cell, const std::string& unit,
                                       Interval& interval) {
  const bool may_have_phases =
      kind_ == SeriesKind::kCapacity && cell.find_first_of("x*\xC3") != std::string_view::npos;
  if (const std::optional<Rating> rating = may_have_phases ? ParseRating(cell) : std::nullopt) {
    has_met_amperes_ = true;
    interval.value = RatedWatts(*rating, options_.volts);
    return absl::OkStatus();
  }
  GRIDLEVEL_TRY_ASSIGN(const NumberReader::Measure measure, numbers_.ReadMeasure(cell, unit));
  const Quantity quantity = measure.unit.quantity;
  const bool is_load = kind_ == SeriesKind::kBaseLoad;
  interval.is_energy = is_load && quantity == Quantity::kEnergy;
  if (interval.is_energy || quantity == Quantity::kPower) {
    interval.value = measure.value * measure.unit.factor;
  } else if (!is_load && (quantity == Quantity::kCurrent || quantity == Quantity::kApparentPower)) {
    has_met_amperes_ |= quantity == Quantity::kCurrent;
    interval.value = RatedWatts({.value = measure.value, .unit = measure.unit}, options_.volts);
  } else {
    const absl::StatusOr<double> watts = numbers_.Power(cell, unit, times_.in_slots());
    if (is_load && measure.is_bare && IsAmbiguous(watts.status())) {
      return Ambiguous(absl::StrCat(Quoted(cell), " has no unit; write one, or pass ",
                                    options_.Choices("--unit", "power", {"kW", "W", "kWh", "Wh"})));
    }
    GRIDLEVEL_TRY_ASSIGN(interval.value, watts);
  }
  return absl::OkStatus();
}

absl::Status SeriesRowReader::ReadValue(const Column& column, std::string_view cell,
                                        Interval& interval) {
  if (cell.empty()) return absl::InvalidArgumentError("the row has no value");
  const std::string& unit = numbers_.UnitIn(interval.row, column);
  has_met_unit_ |= !unit.empty() || cell.ends_with('h') || cell.ends_with('H');
  absl::Status status;
  if (kind_ == SeriesKind::kPrice) {
    const absl::StatusOr<double> price = numbers_.Price(cell, unit);
    status = price.status();
    if (price.ok()) interval.value = *price;
  } else {
    status = ReadLoad(cell, unit, interval);
  }
  // No flag can mend a unit that the row itself gives.
  if (IsAmbiguous(status) && column.unit_column &&
      !IsBlank(table_.cell(interval.row, *column.unit_column)) &&
      UnitOf(unit).quantity == Quantity::kUnknown)
    return absl::InvalidArgumentError("the unit " + Quoted(unit) + " is not known");
  GRIDLEVEL_TRY(status);
  if (interval.is_energy ? std::abs(*interval.value) <= kMostWattHours
                         : IsInRange(kind_, *interval.value))
    return absl::OkStatus();
  interval.value.reset();
  return absl::InvalidArgumentError(Quoted(cell) + " is out of range");
}

std::optional<absl::Duration> SeriesRowReader::LengthIn(size_t row) {
  if (!columns_.length) return columns_.usual_length;
  const std::string_view cell = table_.cell(row, columns_.length->index);
  if (cell != last_length_.first) {
    const absl::Duration length = numbers_.Duration(cell, columns_.length->unit, times_.in_slots())
                                      .value_or(absl::ZeroDuration());
    last_length_ = {cell, length > absl::ZeroDuration() && length <= absl::Hours(24 * 366)
                              ? std::optional(length)
                              : std::nullopt};
  }
  return last_length_.second;
}

// An import that is empty is unknown, unless a register counts that rules it out.
bool SeriesRowReader::IsIdle(size_t row, const ValueColumn& value) const {
  if (!table_.cell(row, value.column.index).empty()) return false;
  return std::ranges::any_of(columns_.values, [&](const ValueColumn& other) {
    const std::string_view cell = table_.cell(row, other.column.index);
    if (value.direction == Direction::kExport) return !IsBlank(cell);
    if (value.named.is_of_one_tariff && other.direction == value.direction) return !IsBlank(cell);
    return other.named.is_fed_in() && cell.find_first_of("123456789") != std::string_view::npos;
  });
}

// Beside a power or a limit, an "interval" may be how often it is sampled.
bool SeriesRowReader::TakesLength(const Interval& interval) const {
  if (interval.is_energy || kind_ == SeriesKind::kPrice || columns_.marks == TimeMarks::kEnd ||
      time_.numbered_length)
    return true;
  return kind_ == SeriesKind::kCapacity && columns_.length &&
         columns_.header.headings[columns_.length->index].Says("duration");
}

absl::StatusOr<SeriesRowReader::Values> SeriesRowReader::ReadValues(
    std::span<const TimedRow* const> rows, const ValueColumn& value) {
  // An unknown price is taken as high, which is safe. An unknown load would not be.
  const bool keeps_unknown = kind_ == SeriesKind::kPrice;
  Values values{Intervals(rows.size())};
  Intervals& intervals = values.intervals;
  for (size_t i = 0; i < rows.size(); ++i) {
    const uint32_t row = intervals[i].row = rows[i]->row;
    intervals[i].is_idle = IsIdle(row, value);
    const absl::Status status =
        ReadValue(value.column, intervals[i].is_idle ? "0" : table_.cell(row, value.column.index),
                  intervals[i]);
    if (!status.ok())
      GRIDLEVEL_TRY(Report(row, status,
                           keeps_unknown ? "the price counts as unknown" : "the row is left out"));
  }
  GRIDLEVEL_TRY(SettleTimes(rows, table_, intervals));
  std::erase_if(intervals, [&](const Interval& interval) {
    if (interval.value || keeps_unknown) return false;
    values.blanks.push_back(interval.time);
    return true;
  });
  GRIDLEVEL_TRY(DropRepeats(table_, intervals));
  if (!times_.in_slots()) CloseInclusiveEnds(intervals);
  for (Interval& interval : intervals) {
    const std::optional<absl::Duration> length =
        interval.end || !TakesLength(interval) ? std::nullopt : LengthIn(interval.row);
    if (length) interval.end = interval.time + *length;
  }
  return values;
}

}  // namespace gridlevel::files
