#include "client/files/time_columns.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "client/files/time_zones.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

enum class Side { kNeither, kStart, kEnd };

constexpr std::string_view kStartWords =
    "start* begin* from von van fra fran debut desde inicio inizio alku* arriv* plugin connect* "
    "ankunft*";
constexpr std::string_view kEndWords =
    "end* stop* finish* until to till til tot bis fin hasta fine eind* slut* loppu* depart* "
    "plugout unplug* disconnect* abfahrt*";
// These times are of something else than the row's value.
constexpr std::string_view kOtherTimeWords =
    "actual revis* updated created modified published reported regist* billing invoice* contract* "
    "duration dauer duree total";
constexpr std::string_view kHourWords = "hour hr he hora heure stunde uur ora uhrzeit klo";

Side SideOf(const Heading& heading) {
  // The French ones are common words anywhere else.
  const std::string_view first = heading.words.size() > 1 ? std::string_view(heading.words[0]) : "";
  if (heading.Says(kEndWords) || IsAmong(first, "au a") ||
      (heading.Says("plug*") && heading.Says("out")))
    return Side::kEnd;
  return heading.Says(kStartWords) || heading.Says("plug*") || IsAmong(first, "du de")
             ? Side::kStart
             : Side::kNeither;
}

ColumnList TimesOn(Side side, const Header& header) {
  return header.Unread([&](const Heading& heading) {
    return IsTime(heading.content) && SideOf(heading) == side && !heading.Says(kOtherTimeWords);
  });
}

ColumnList Holding(Content content, ColumnList list, const Header& header) {
  std::erase_if(list, [&](size_t index) { return header.headings[index].content != content; });
  return list;
}

bool HasTimes(const Header& header, const std::string& field) {
  const Column* column = header.Find(field);
  if (column == nullptr) return false;
  const Content content = header.headings[column->index].content;
  return column->named_by_user || IsTime(content) || content == Content::kNumber ||
         content == Content::kEmpty;
}

// A time of day comes last, since it is found from its date.
absl::Status Guess(const std::string& field, ColumnList list, Header& header,
                   const ReadOptions& options) {
  if (HasTimes(header, field)) return absl::OkStatus();
  if (const auto tie = header.ties.extract(field)) list = tie.mapped();
  header.Narrow(list, [](const Heading& heading) { return IsTime(heading.content); });
  header.Narrow(list,
                [](const Heading& heading) { return heading.content != Content::kTimeOfDay; });
  header.Narrow(list, [](const Heading& heading) { return heading.content != Content::kDate; });
  // "HourUTC" and "HourDK" are one time, and the first needs no flag.
  const auto begins_alike = [&](size_t index) {
    const Words& words = header.headings[index].words;
    return !words.empty() && header.headings[list[0]].Says(words[0]);
  };
  if (std::ranges::all_of(list, begins_alike))
    header.Narrow(list,
                  [](const Heading& heading) { return ZoneNamedIn(heading.text).has_value(); });
  return header.Assign(field, list, options);
}

// The column that holds the other half, `content`, of the time in the column `index`.
std::optional<size_t> OtherHalf(size_t index, Side side, Content content, const Header& header,
                                std::optional<size_t> taken) {
  ColumnList list = Holding(content, TimesOn(side, header), header);
  const bool is_of_side = !list.empty();
  if (!is_of_side) list = Holding(content, TimesOn(Side::kNeither, header), header);
  std::erase(list, taken);
  const size_t neighbour = content == Content::kDate ? index - 1 : index + 1;
  if (std::ranges::count(list, neighbour) > 0) return neighbour;
  if (list.empty() || (!is_of_side && side == Side::kEnd)) return std::nullopt;
  return list[0];
}

// Afterwards the field's own column has the time of day.
void JoinDate(const std::string& field, Side side, const std::string& date_field, Header& header,
              std::optional<size_t> taken = {}) {
  if (header.Find(field) == nullptr) return;
  Column& column = header.columns[field];
  const Content content = header.headings[column.index].content;
  if (content == Content::kDate) {
    if (const auto clock = OtherHalf(column.index, side, Content::kTimeOfDay, header, {})) {
      const size_t date = column.index;
      column = header.ColumnAt(*clock);
      column.date_column = date;
    }
    return;
  }
  const Column* date = header.Find(date_field);
  const bool has_own = !Holding(Content::kDate, TimesOn(side, header), header).empty();
  if (date != nullptr &&
      (date->named_by_user || (!has_own && IsTime(header.headings[date->index].content)))) {
    column.date_column = date->index;
  } else if (content == Content::kTimeOfDay) {
    column.date_column = OtherHalf(column.index, side, Content::kDate, header, taken);
  }
}

std::optional<absl::TimeZone> ZoneInRemarks(const Header& header) {
  for (const std::vector<std::string>& cells : header.remarks) {
    const std::string text = absl::StrJoin(cells, " ");
    const Words words = WordsOf(text);
    // With a year, it says when the file was made.
    const bool has_year = std::ranges::any_of(words, [](const std::string& word) {
      return word.size() == 4 && IsDigits(word) && word[0] == '2';
    });
    if (has_year || !HasAny(words, "time times timestamps timezone tz zeitzone tijdzone fuseau"))
      continue;
    if (const auto zone = ZoneNamedIn(text)) return zone;
  }
  return std::nullopt;
}

std::optional<absl::TimeZone> ZoneInHeaders(const Column& column, const Header& header) {
  const auto own = ZoneNamedIn(column.header);
  return own || !column.date_column ? own : ZoneNamedIn(header.headings[*column.date_column].text);
}

// The first field's zone holds for the others too, unless they have their own.
void FindZones(std::initializer_list<const char*> fields, Header& header,
               const ReadOptions& options) {
  std::optional<absl::TimeZone> usual = ZoneInRemarks(header);
  Side side = Side::kStart;
  for (const char* field : fields) {
    if (header.Find(field) == nullptr) continue;
    Column& column = header.columns[field];
    column.zone = ZoneInHeaders(column, header);
    if (column.zone && side == Side::kStart) usual = column.zone;
    if (!column.zone) {
      ColumnList zones =
          header.Unread([](const Heading& heading) { return heading.content == Content::kZone; });
      header.Narrow(zones, [&](const Heading& heading) { return SideOf(heading) == side; });
      column.zone_column = Header::NearestTo(column.index, zones);
      const bool is_local = header.headings[column.index].Says("local");
      column.zone = usual && !(is_local && usual == absl::UTCTimeZone()) ? usual : options.timezone;
    }
    side = Side::kEnd;
  }
}

// Beside a date, 0 to 24 under such a header is a time of day.
void FindHourNumbers(Header& header) {
  if (std::ranges::count(header.headings, Content::kDate, &Heading::content) == 0) return;
  for (Heading& heading : header.headings) {
    if (heading.content == Content::kNumber && heading.Says(kHourWords) && heading.highest <= 25 &&
        heading.words.size() <= 2)
      heading.content = Content::kTimeOfDay;
  }
}

// A day that has a 24:00 and no 0:00 is counted by its ends.
bool CountsTo24(const Table& table, const Header& header, const Column& time) {
  if (header.headings[time.index].content != Content::kTimeOfDay) return false;
  bool has_24 = false;
  for (size_t row = header.first_data_row; row < table.size(); ++row) {
    const std::string_view cell = table.cell(row, time.index);
    if (!cell.empty() && cell.find_first_not_of("0:.") == std::string_view::npos) return false;
    has_24 |= cell.starts_with("24");
  }
  return has_24;
}

absl::StatusOr<TimeMarks> MarksOf(const Table& table, const Header& header,
                                  const ReadOptions& options) {
  const Column& time = *header.Find("time");
  const Heading& heading = header.headings[time.index];
  std::optional<TimeMarks> stated;
  if (SideOf(heading) == Side::kEnd || CountsTo24(table, header, time)) stated = TimeMarks::kEnd;
  if (SideOf(heading) == Side::kStart || header.Find("end") != nullptr || heading.holds_ranges)
    stated = TimeMarks::kStart;
  if (!options.time_marks) return stated.value_or(TimeMarks::kStart);
  if (stated && stated != options.time_marks) {
    GRIDLEVEL_TRY(
        options.Objects("--time-marks", Quoted(time.header) + " holds each interval's " +
                                            (stated == TimeMarks::kEnd ? "end" : "start")));
    return *stated;
  }
  options.Suits("--time-marks");
  return *options.time_marks;
}

}  // namespace

std::vector<Field> DateFields() { return {{"date", {"day"}, Tie::kFirstWins}, {"end_date", {}}}; }

absl::Status FindRequestTimes(Header& header, const ReadOptions& options) {
  GRIDLEVEL_TRY(Guess("release", TimesOn(Side::kStart, header), header, options));
  GRIDLEVEL_TRY(Guess("deadline", TimesOn(Side::kEnd, header), header, options));
  JoinDate("release", Side::kStart, "date", header);
  const Column* release = header.Find("release");
  JoinDate("deadline", Side::kEnd, "end_date", header,
           release == nullptr ? std::nullopt : release->date_column);
  const ColumnList actual_dates = header.Unread([](const Heading& heading) {
    return heading.content == Content::kDate && heading.Says("actual") &&
           SideOf(heading) == Side::kEnd;
  });
  if (header.Find("actual_departure") != nullptr && !actual_dates.empty())
    header.columns["actual_departure"].date_column = actual_dates[0];
  FindZones({"release", "deadline", "actual_departure"}, header, options);
  return absl::OkStatus();
}

absl::StatusOr<TimeMarks> FindSeriesTimes(const Table& table, Header& header,
                                          const ReadOptions& options) {
  FindHourNumbers(header);
  ColumnList ends = TimesOn(Side::kEnd, header);
  // One end for all rows is that of a contract or of the whole file.
  const auto is_constant = [&](size_t index) { return !header.headings[index].varies; };
  if (table.size() > header.first_data_row + 1 && std::ranges::all_of(ends, is_constant))
    ends.clear();
  GRIDLEVEL_TRY(Guess("end", ends, header, options));
  ColumnList starts = TimesOn(Side::kStart, header);
  if (starts.empty() && header.Find("date") != nullptr) starts = {header.Find("date")->index};
  if (starts.empty()) {
    starts = TimesOn(Side::kNeither, header);
    header.Narrow(starts, [](const Heading& heading) {
      return heading.Says("changed") || !heading.Says("last");
    });
  }
  GRIDLEVEL_TRY(Guess("time", starts, header, options));
  JoinDate("time", Side::kStart, "date", header);
  const Column* time = header.Find("time");
  JoinDate("end", Side::kEnd, "end_date", header,
           time == nullptr ? std::nullopt : time->date_column);

  if (const Column* end = header.Find("end")) {
    const bool has_only_a_date = time != nullptr &&
                                 header.headings[time->index].content == Content::kDate &&
                                 header.headings[end->index].content == Content::kTimeOfDay;
    if (time == nullptr || has_only_a_date) {
      Column only = header.columns.extract("end").mapped();
      if (has_only_a_date) only.date_column = time->index;
      header.columns["time"] = std::move(only);
    }
  }
  if (header.Find("time") == nullptr) return header.Missing("time", options);
  FindZones({"time", "end"}, header, options);
  return MarksOf(table, header, options);
}

}  // namespace gridlevel::files
