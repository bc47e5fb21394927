#include "client/files/time_columns.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/files/date_syntax.h"
#include "client/files/time_zones.h"
#include "client/files/zone_columns.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

// These times are of something else than the row's value.
constexpr std::string_view kOtherTimeWords =
    "actual revis* updated created modified published reported regist* bill* payment week* month* "
    "invoice* contract* "
    "duration dauer duree total";
constexpr std::string_view kDateWords = "date day datum dato dag fecha data tag";
// These say nothing of what a time is the time of.
constexpr std::string_view kPlainWords =
    "time* zeit* uhrzeit tijd* tid heure hour hora klo at of de d and interval* period* valid "
    "local utc gmt cet cest yyyy mm dd hh ss";

ColumnList TimesOn(Side side, const Header& header) {
  return header.Unread([&](const Heading& heading) {
    return IsTime(heading.content) && SideOf(heading) == side && !heading.Says(kOtherTimeWords);
  });
}

// "End date" belongs with any time, and "Lease end" only with another of a lease.
bool BelongsWith(const Heading& heading, const Column& column, const Header& header) {
  const Words words = WordsOf(heading.text.substr(0, heading.text.find_first_of("([")));
  return std::ranges::all_of(words, [&](const std::string& word) {
    return IsSideWord(word) || IsAmong(word, kDateWords) || IsAmong(word, kPlainWords) ||
           header.headings[column.index].Says(word) ||
           (column.date_column && header.headings[*column.date_column].Says(word));
  });
}

// Whether the first date under `later` is at most a month after that under `earlier`.
bool FollowsSoon(const Heading& earlier, const Heading& later) {
  constexpr int kMostDays = 31;
  const std::optional<SpelledDate> from = ParseDate(Plain(earlier.example));
  const std::optional<SpelledDate> until = ParseDate(Plain(later.example));
  if (!from || !until) return false;
  const auto is_soon = [&](int SpelledDate::* month, int SpelledDate::* day) {
    const int64_t days = absl::CivilDay(until->year, *until.*month, *until.*day) -
                         absl::CivilDay(from->year, *from.*month, *from.*day);
    return days >= 0 && days <= kMostDays;
  };
  return is_soon(&SpelledDate::month, &SpelledDate::day) ||
         (from->order_is_open && is_soon(&SpelledDate::day, &SpelledDate::month));
}

void NoteUnreadEnd(const char* field, Content content, Header& header, const ReadOptions& options) {
  for (const size_t index : TimesOn(Side::kEnd, header)) {
    const Heading& heading = header.headings[index];
    if (heading.content != content || !heading.varies) continue;
    return header.notes.push_back(
        absl::StrCat("the column ", Quoted(heading.text), " is not read; to use it, pass ",
                     options.Advice("--column", field, header.NameOf(index))));
  }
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
  const auto beginning = [&](size_t index) { return header.headings[index].whole.substr(0, 4); };
  if (std::ranges::all_of(list,
                          [&](size_t index) { return beginning(index) == beginning(list[0]); }))
    header.Narrow(list,
                  [](const Heading& heading) { return ZoneNamedIn(heading.text).has_value(); });
  return header.Assign(field, list, options);
}

// Joins the date and the time of day of a row's start or end, where each has a column.
class HalfFinder {
 public:
  // `start` is null for the start itself.
  HalfFinder(Header& header, const Column* start, const ReadOptions& options)
      : header_(header),
        start_(start),
        side_(start == nullptr ? Side::kStart : Side::kEnd),
        options_(options) {}

  // Afterwards the field's own column has the time of day.
  void Join(const std::string& field) {
    if (header_.Find(field) == nullptr) return;
    Column& column = header_.columns[field];
    const Content content = header_.headings[column.index].content;
    const Column* date = header_.Find(start_ == nullptr ? "date" : "end_date");
    if (content == Content::kDate) {
      const size_t own = column.index;
      if (const std::optional<size_t> clock = FindClock(column)) {
        column = header_.ColumnAt(*clock);
        column.date_column = own;
      }
      return;
    }
    if (content == Content::kTimeOfDay && !(date != nullptr && date->named_by_user))
      column.date_column = OfSide(Content::kDate, column);
    if (column.date_column) return;
    if (date != nullptr && (date->named_by_user || IsTime(header_.headings[date->index].content))) {
      column.date_column = date->index;
    } else if (content == Content::kTimeOfDay) {
      column.date_column = AnyDate(column);
    }
  }

 private:
  ColumnList Holding(Content content, Side side) const {
    ColumnList list = TimesOn(side, header_);
    std::erase_if(list, [&](size_t index) {
      return header_.headings[index].content != content ||
             (start_ != nullptr && start_->date_column == index);
    });
    return list;
  }

  std::optional<size_t> OfSide(Content content, const Column& column) const {
    for (const size_t index : Holding(content, side_)) {
      const Heading& heading = header_.headings[index];
      if (content == Content::kTimeOfDay || BelongsWith(heading, column, header_)) return index;
      if (start_ != nullptr &&
          (BelongsWith(heading, *start_, header_) ||
           FollowsSoon(header_.headings[start_->date_column.value_or(start_->index)], heading)))
        return index;
    }
    return std::nullopt;
  }

  std::optional<size_t> FindClock(const Column& date) const {
    if (const std::optional<size_t> own = OfSide(Content::kTimeOfDay, date)) return own;
    const ColumnList list = Holding(Content::kTimeOfDay, Side::kNeither);
    if (std::ranges::count(list, date.index + 1) > 0) return date.index + 1;
    return list.empty() || start_ != nullptr ? std::nullopt : std::optional(list[0]);
  }

  // With no word that ties it to the time.
  std::optional<size_t> AnyDate(const Column& clock) const {
    ColumnList list = Holding(Content::kDate, Side::kNeither);
    if (start_ == nullptr) {
      std::ranges::copy(Holding(Content::kDate, Side::kStart), std::back_inserter(list));
      if (options_.date)
        std::erase_if(list, [&](size_t index) {
          return !BelongsWith(header_.headings[index], clock, header_);
        });
    }
    const bool is_before = std::ranges::count(list, clock.index - 1) > 0;
    if (is_before && (start_ == nullptr || start_->date_column == start_->index - 1))
      return clock.index - 1;
    return list.empty() || start_ != nullptr ? std::nullopt : std::optional(list[0]);
  }

  Header& header_;
  const Column* const start_;
  const Side side_;
  const ReadOptions& options_;
};

// As in a title such as "Date: 2026-05-01".
std::optional<absl::CivilDay> DateInRemarks(const Header& header) {
  for (const std::vector<std::string>& cells : header.remarks) {
    if (cells.empty() || cells.size() > 2) continue;
    const std::string text = Plain(cells.size() == 1 ? cells[0] : cells[0] + ":" + cells[1]);
    const size_t colon = std::min(text.find(':'), text.size());
    const size_t value = std::min(text.find_first_not_of(": ", colon), text.size());
    const std::optional<SpelledDate> date = ParseDate(text.substr(value));
    if (IsAmong(Lower(text.substr(0, colon)), kDateWords) && date && !date->order_is_open)
      return absl::CivilDay(date->year, date->month, date->day);
  }
  return std::nullopt;
}

// A title's date may be that of the export, so the flag wins.
void FindUsualDate(Header& header, const ReadOptions& options) {
  header.date = DateInRemarks(header);
  if (header.date && options.date && header.date != options.date)
    header.notes.push_back("--date is used, and not the title's " +
                           absl::FormatCivilTime(*header.date));
}

// A small number under such a header is an hour or a period of a day, where a day has several rows.
void FindNumbersOfTheDay(const Table& table, Header& header) {
  constexpr double kMostPeriods = 100;  // The quarters of a day with 25 hours.
  const auto date = std::ranges::find(header.headings, Content::kDate, &Heading::content);
  const bool has_date = date != header.headings.end();
  if (std::ranges::count(header.headings, Content::kTimeOfDay, &Heading::content) > 0) return;
  const auto is_as_next = [&](size_t row) {
    const size_t column = date - header.headings.begin();
    return row + 1 >= table.size() || table.cell(row, column) == table.cell(row + 1, column);
  };
  const bool has_other_time = header.Find("time") != nullptr ||
                              std::ranges::any_of(header.headings, IsTime, &Heading::content);
  if (has_date ? !is_as_next(header.first_data_row) && !is_as_next(table.size() - 2)
               : has_other_time)
    return;
  for (size_t index = 0; index < header.headings.size(); ++index) {
    Heading& heading = header.headings[index];
    const auto is_of_hours = [](const std::string& word) {
      return IsAmong(word, kHourWords) || IsSideWord(word) || IsAmong(word, "of day");
    };
    const bool counts_hours = heading.Says(kHourWords) &&
                              std::ranges::all_of(heading.words, is_of_hours) &&
                              heading.highest <= 25;
    const bool counts_periods = has_date && heading.Says("period periodo interval") &&
                                heading.words.size() <= 2 && heading.unit.empty() &&
                                heading.varies && heading.highest <= kMostPeriods;
    if (heading.content != Content::kNumber || !(counts_hours || counts_periods)) continue;
    heading.content = Content::kTimeOfDay;
    for (auto& [field, column] : header.columns) column.is_clock |= column.index == index;
  }
}

ColumnList SeriesStarts(const Header& header) {
  ColumnList starts = TimesOn(Side::kStart, header);
  const Column* date = header.Find("date");
  if (date != nullptr) {
    std::erase_if(starts, [&](size_t index) {
      return !header.headings[index].varies && !BelongsWith(header.headings[index], *date, header);
    });
    if (starts.empty()) return {date->index};
  }
  if (starts.empty()) starts = TimesOn(Side::kNeither, header);
  header.Narrow(starts, [](const Heading& heading) {
    return heading.Says("changed") || !heading.Says("last");
  });
  return starts;
}

// A file may give only the end of each interval.
void TakeEndForTime(Header& header) {
  const Column* time = header.Find("time");
  const Column* end = header.Find("end");
  if (end == nullptr) return;
  const bool has_only_a_date = time != nullptr &&
                               header.headings[time->index].content == Content::kDate &&
                               header.headings[end->index].content == Content::kTimeOfDay;
  if (time != nullptr && !has_only_a_date) return;
  Column only = header.columns.extract("end").mapped();
  if (has_only_a_date) only.date_column = time->index;
  header.columns["time"] = std::move(only);
}

}  // namespace

std::vector<Field> DateFields() { return {{"date", {"day"}, Tie::kFirstWins}, {"end_date", {}}}; }

absl::Status FindRequestTimes(Header& header, const ReadOptions& options) {
  FindUsualDate(header, options);
  GRIDLEVEL_TRY(Guess("release", TimesOn(Side::kStart, header), header, options));
  GRIDLEVEL_TRY(Guess("deadline", TimesOn(Side::kEnd, header), header, options));
  if (header.Find("release") == nullptr) return header.Missing("release", options);
  HalfFinder(header, nullptr, options).Join("release");
  HalfFinder(header, header.Find("release"), options).Join("deadline");
  const Column* deadline = header.Find("deadline");
  if (deadline != nullptr && deadline->is_clock && !deadline->date_column)
    NoteUnreadEnd("end_date", Content::kDate, header, options);
  const ColumnList actual_dates = header.Unread([](const Heading& heading) {
    return heading.content == Content::kDate && heading.Says("actual") &&
           SideOf(heading) == Side::kEnd;
  });
  if (header.Find("actual_departure") != nullptr && !actual_dates.empty())
    header.columns["actual_departure"].date_column = actual_dates[0];
  return FindZones({"release", "deadline", "actual_departure"}, header, options);
}

absl::Status FindSeriesTimes(const Table& table, bool are_limits, Header& header,
                             const ReadOptions& options) {
  FindUsualDate(header, options);
  FindNumbersOfTheDay(table, header);
  GRIDLEVEL_TRY(Guess("time", SeriesStarts(header), header, options));
  HalfFinder(header, nullptr, options).Join("time");

  const Column* time = header.Find("time");
  if (time != nullptr && time->date_column) {
    // It says since when a tariff holds.
    const Heading& date = header.headings[*time->date_column];
    const bool is_named = header.Find("date") != nullptr && header.Find("date")->named_by_user;
    if (date.Says("valid effective") && date.Says("from since") && !date.varies && !is_named)
      header.columns["time"].date_column.reset();
  }
  ColumnList ends = TimesOn(Side::kEnd, header);
  // A wrong end would lift a limit, so there it must be plain that it is the row's.
  std::erase_if(ends, [&](size_t index) {
    const Heading& end = header.headings[index];
    if (time == nullptr || BelongsWith(end, *time, header)) return false;
    const bool is_coarser = end.content == Content::kDate &&
                            header.headings[time->index].content == Content::kDateAndTime;
    return is_coarser || are_limits || !end.varies;
  });
  GRIDLEVEL_TRY(Guess("end", ends, header, options));
  if (header.Find("end") == nullptr) NoteUnreadEnd("end", Content::kDateAndTime, header, options);
  if (const Column* end = header.Find("end"))
    HalfFinder(header, time == nullptr ? end : time, options).Join("end");
  TakeEndForTime(header);
  if (header.Find("time") == nullptr) return header.Missing("time", options);
  return FindZones({"time", "end"}, header, options);
}

}  // namespace gridlevel::files
