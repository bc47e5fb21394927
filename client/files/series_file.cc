#include "client/files/series_file.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "client/files/any_table.h"
#include "client/files/series_parts.h"
#include "client/files/tariff.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

// Bare prices that stay below this could as well be cents per kWh.
constexpr double kMostCentsPerKilowattHour = 100;

// Values that begin one step after midnight were likely written at each interval's end.
bool MayBeEnds(const std::vector<TimedRow>& rows, const Intervals& intervals) {
  if (intervals.size() < 2 || intervals[0].end) return false;
  const absl::Duration step = intervals[1].time - intervals[0].time;
  const absl::CivilSecond first =
      std::ranges::min(rows, {}, [](const TimedRow& row) { return row.time.first; }).time.civil;
  return step <= absl::Hours(1) &&
         absl::Seconds(first - absl::CivilSecond(absl::CivilDay(first))) == step;
}

class SeriesParser {
 public:
  SeriesParser(SeriesKind kind, const Table& table, const SeriesColumns& columns,
               const ReadOptions& given)
      : kind_(kind),
        table_(table),
        columns_(columns),
        header_(columns.header),
        time_(*header_.Find("time")),
        options_(given) {
    const Content first = ContentOf(table.cell(header_.first_data_row, time_.index));
    is_undated_ = !time_.date_column && time_.is_clock && first != Content::kDateAndTime &&
                  first != Content::kDate;
    has_day_ = given.date || header_.date;
    if (is_undated_ && !has_day_) options_.date = kPlainMonday;
    file_.notes = header_.notes;
  }

  absl::StatusOr<SeriesFile> Parse() && {
    if (is_undated_) GRIDLEVEL_TRY(CheckIsForEveryDay(header_, options_));
    GRIDLEVEL_TRY_ASSIGN(
        TimeReader times,
        TimeReader::Create(table_, header_, {&time_, header_.Find("end")}, options_));
    file_.timezone = times.timezone().value_or(absl::UTCTimeZone());
    file_.in_slots = times.in_slots();
    GRIDLEVEL_TRY_ASSIGN(Parts parts, Read(times));
    const PartReading reading{table_, options_, columns_.marks,
                              kind_ == SeriesKind::kPrice && !is_undated_};
    GRIDLEVEL_TRY_ASSIGN(file_.series, AddUpParts(std::move(parts), reading, file_.notes));
    if (file_.series.empty())
      return absl::InvalidArgumentError("a counter needs two readings that rise");
    GRIDLEVEL_TRY(CheckSeries(kind_, file_.series));
    if (is_undated_) GRIDLEVEL_TRY(FindRepetition());
    return std::move(file_);
  }

 private:
  absl::StatusOr<Parts> Read(TimeReader& times) {
    SeriesRowReader reader(kind_, table_, columns_, times, options_, file_.notes);
    const size_t notes_before = file_.notes.size();
    // Times of day run on past midnight from a date. Without one, they are all of one day.
    GRIDLEVEL_TRY_ASSIGN(const std::vector<TimedRow> rows,
                         reader.ReadTimes(!is_undated_ || has_day_));
    std::vector<std::string> split_notes;
    GRIDLEVEL_TRY_ASSIGN(const std::vector<RegisterRows> registers,
                         SplitRows(kind_, rows, table_, columns_, options_, split_notes));
    GRIDLEVEL_TRY_ASSIGN(Parts parts, ReadParts(registers, columns_, reader));
    if (parts.empty())
      return absl::InvalidArgumentError(file_.notes.size() == notes_before
                                            ? "the series has no rows"
                                            : "no row can be read; " + file_.notes[notes_before]);
    // Only the first notes are shown, so those on the whole file go before those on its rows.
    file_.notes.insert(file_.notes.begin(), split_notes.begin(), split_notes.end());
    if (kind_ == SeriesKind::kPrice && !reader.has_met_unit() && !file_.in_slots)
      GRIDLEVEL_TRY(CheckBarePrices(parts[0].intervals));
    if (reader.has_met_amperes())
      file_.notes.push_back(absl::StrCat("amperes are read as at ", options_.volts,
                                         " V, and on one phase unless written like 3x25A"));
    const bool marks_are_open = !options_.time_marks &&
                                SideOf(header_.headings[time_.index]) == Side::kNeither &&
                                columns_.marks == TimeMarks::kStart;
    if (marks_are_open && !file_.in_slots && !is_undated_ && MayBeEnds(rows, parts[0].intervals))
      file_.notes.push_back("each time is read as its interval's start; if it is the end, pass " +
                            options_.Advice("--time-marks", "", "end"));
    has_ends_ = parts[0].intervals.back().end.has_value();
    return parts;
  }

  absl::Status CheckBarePrices(const Intervals& prices) {
    const Column& column = columns_.values[0].column;
    const auto stay_below = [&](double bound) {
      return std::ranges::all_of(
          prices, [&](const Interval& price) { return std::abs(price.value.value_or(0)) < bound; });
    };
    const auto has_fraction = [](const Interval& price) {
      return std::fmod(price.value.value_or(0), 1) != 0;
    };
    // Only a usual header means per MWh. Home Assistant's "value" is in whichever unit its owner
    // chose.
    const bool may_be_any = column.is_guessed || !header_.exists ||
                            (header_.is_of_document && column.header == "value");
    if (may_be_any || (stay_below(2) && std::ranges::any_of(prices, has_fraction)))
      return Ambiguous("these prices may be per kWh or per MWh; pass " +
                       options_.Choices("--unit", "price", {"EUR/kWh", "ct/kWh", "EUR/MWh"}));
    if ((header_.is_of_document || is_undated_ || column.named_by_user) &&
        stay_below(kMostCentsPerKilowattHour))
      file_.notes.push_back("the prices are read as per MWh; for cents per kWh, pass " +
                            options_.Advice("--unit", "price", "ct/kWh"));
    return absl::OkStatus();
  }

  // With a date, a few rows for the whole day are still a tariff, while a full list is that day's
  // own.
  absl::Status FindRepetition() {
    constexpr size_t kLeastRowsOfOneDay = 23;
    const TimedSeries& series = file_.series;
    absl::StatusOr<Repetition> repetition = ToRepetition(series, 1, file_.timezone);
    if (has_day_) {
      const bool is_whole =
          repetition.ok() && std::ranges::all_of(repetition->points, [](const auto& point) {
            return point.value.has_value();
          });
      const bool may_be_for_requests = kind_ == SeriesKind::kPrice && options_.IsShared("--date");
      if (!is_whole || series.size() >= kLeastRowsOfOneDay || (!has_ends_ && !may_be_for_requests))
        return absl::OkStatus();
    }
    GRIDLEVEL_TRY_ASSIGN(file_.repetition, std::move(repetition));
    return CheckRepetition(kind_, *file_.repetition);
  }

  const SeriesKind kind_;
  const Table& table_;
  const SeriesColumns& columns_;
  const Header& header_;
  const Column& time_;
  ReadOptions options_;
  bool is_undated_;
  bool has_day_;  // From a flag or a title.
  bool has_ends_ = false;
  SeriesFile file_;
};

}  // namespace

absl::StatusOr<SeriesFile> ParseSeries(SeriesKind kind, std::string bytes,
                                       const ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(Text text, Decode(std::move(bytes), options.encoding));
  GRIDLEVEL_TRY_ASSIGN(Table table,
                       ParseAnyTable(std::exchange(text.utf8, {}), ListWanted::kOfValues));
  GRIDLEVEL_TRY_ASSIGN(const SeriesColumns columns, FindSeriesColumns(kind, table, options));
  const auto names_registers = [](const Heading& heading) {
    return RegisterNamed(heading.example).direction != Direction::kNone;
  };
  if (std::ranges::none_of(columns.header.headings, names_registers))
    GRIDLEVEL_TRY(CheckSeriesSize(table.size() - columns.header.first_data_row));
  return SeriesParser(kind, table, columns, options).Parse();
}

absl::StatusOr<SeriesFile> ReadSeries(SeriesKind kind, const std::string& path,
                                      const ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(std::string bytes, ReadBytes(path));
  return InFile(path, ParseSeries(kind, std::move(bytes), options));
}

}  // namespace gridlevel::files
