#include "client/files/heading.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/files/date_syntax.h"
#include "client/files/time_zones.h"
#include "client/files/units.h"

namespace gridlevel::files {
namespace {

constexpr std::string_view kUnitWords =
    "w kw mw gw watt watts wh kwh mwh s sec seconds ms min mins minutes h hr hrs hours slot slots "
    "utc eur usd gbp ct cents per in";

constexpr std::string_view kStartWords =
    "start* *start begin* from von van fra fran debut desde inicio inizio alku* arriv* checkin "
    "plug* "
    "connect* ankunft*";
constexpr std::string_view kEndWords =
    "end* *end stop* *stop finish* until to till til tot bis fin hasta fine he eind* slut* loppu* "
    "depart* checkout plugout unplug* disconnect* abfahrt*";
// Anywhere but at a header's beginning, these French ones are common words.
constexpr std::string_view kFirstStartWords = "du de";
constexpr std::string_view kFirstEndWords = "au a";

// Half are the first that are not blank, and half are spread over the file.
constexpr size_t kSampleCells = 32;
constexpr size_t kRowsSearched = 2000;
constexpr size_t kLongestKnownCell = 128;  // No time, number or unit is longer.

std::vector<std::string_view> SampleCells(const Table& table, size_t first_row, size_t column) {
  std::vector<std::string_view> cells;
  const auto add = [&](size_t row) {
    if (!IsBlank(table.cell(row, column))) cells.push_back(table.cell(row, column));
  };
  size_t row = first_row;
  for (; row < std::min(table.size(), first_row + kRowsSearched) && cells.size() < kSampleCells / 2;
       ++row)
    add(row);
  // An odd stride, so that it does not keep meeting one of two series that take turns.
  for (const size_t stride = (table.size() - row) / (kSampleCells / 2) | 1; row < table.size();
       row += stride)
    add(row);
  return cells;
}

std::string_view WithoutSigns(std::string_view cell) {
  return cell.substr(std::min(cell.size(), cell.find_first_not_of("+-( $€£")));
}

std::optional<Content> TimeContentOf(std::string_view ascii) {
  if (ParseTimeOfDay(ascii)) return Content::kTimeOfDay;
  const std::optional<SpelledDate> date = ParseDate(ascii);
  if (!date) return std::nullopt;
  return date->hour == 0 && date->minute == 0 ? Content::kDate : Content::kDateAndTime;
}

bool IsRange(std::string_view ascii, std::string_view mark) {
  const auto [begin, end] = SplitRange(ascii, mark);
  return !end.empty() && TimeContentOf(begin) && TimeContentOf(end);
}

std::optional<std::string_view> RangeMarkOf(const Heading& heading,
                                            const std::vector<std::string_view>& cells) {
  for (const std::string_view mark : kRangeMarks) {
    if (!IsRange(Plain(heading.example), mark)) continue;
    if (mark != "-" || heading.content == Content::kTimeOfDay) return mark;
    // After a date, "06:00-07:00" may end in an offset from UTC, but a file has at most two of
    // those.
    std::set<std::string_view> ends;
    for (const std::string_view cell : cells) ends.insert(SplitRange(cell, mark).second);
    if (ends.size() > 2 && ends.size() * 2 > cells.size()) return mark;
  }
  return std::nullopt;
}

bool HoldsZones(const Heading& heading, const std::vector<std::string_view>& cells) {
  const bool is_named = heading.Says("timezone tz zeitzone tijdzone fuseau") ||
                        (heading.Says("zone offset") && heading.Says("time utc gmt"));
  if (is_named) return !IsTime(heading.content) || ParseZone(heading.example);
  const auto is_zone = [](std::string_view cell) {
    const bool has_sign = cell[0] == '+' || cell[0] == '-';
    const bool is_offset =
        has_sign && ((cell.size() == 6 && cell[3] == ':') ||
                     (cell.size() == 5 && cell[1] == '0' && IsDigits(cell.substr(1))));
    const bool is_one_name =
        cell.size() <= kLongestKnownCell && cell.find_first_of(" .") == std::string_view::npos;
    return is_offset || (is_one_name &&
                         (cell.size() <= 4 || cell.find_first_of("/+") != std::string_view::npos) &&
                         ZoneNamedIn(cell));
  };
  return !IsTime(heading.content) && std::ranges::all_of(cells, is_zone);
}

bool HoldsUnits(const Heading& heading, const std::vector<std::string_view>& cells) {
  const auto units = std::ranges::count_if(cells, [&](std::string_view cell) {
    // A region or a quality may be called P or W.
    if (!heading.names_units()) return cell.size() > 1 && ContentOf(cell) == Content::kUnit;
    return UnitOf(UnitInCell(cell)).quantity != Quantity::kUnknown;
  });
  return 4 * units >= 3 * std::ssize(cells);
}

}  // namespace

Heading ReadHeading(std::string_view text) {
  Heading heading{.text = std::string(text), .words = WordsOf(text)};
  heading.whole = absl::StrJoin(heading.words, "");
  const std::string plain = Plain(text);
  const size_t bracket = plain.find_first_of("([");
  Words words = WordsOf(plain.substr(0, bracket));
  for (; words.size() > 1 && IsAmong(words.back(), kUnitWords); words.pop_back()) {
    if (!IsAmong(words.back(), "per in"))
      heading.unit = words.back() + (heading.unit.empty() ? "" : "/") + heading.unit;
  }
  heading.name = absl::StrJoin(words, "");
  if (bracket != std::string::npos) {
    const std::string inside =
        plain.substr(bracket + 1, plain.find_first_of(")]", bracket) - bracket - 1);
    heading.unit = absl::StrReplaceAll(Lower(inside), {{" ", ""}});
  }
  const bool is_time = UnitOf(heading.unit).quantity == Quantity::kTime;
  const std::string named = UnitNamedIn(plain);
  // In "Energy kW h", the last word only looks like a time. A column may be called A or P.
  const bool is_letter = heading.whole.size() == 1 && named != "w";
  if (!named.empty() && !is_letter && !(is_time && bracket != std::string::npos))
    heading.unit = named;
  return heading;
}

Side SideOf(const Heading& heading) {
  const std::string_view first = heading.words.size() > 1 ? std::string_view(heading.words[0]) : "";
  if (heading.Says(kEndWords) || IsAmong(first, kFirstEndWords) ||
      (heading.Says("plug* ready") && heading.Says("out by")))
    return Side::kEnd;
  return heading.Says(kStartWords) || IsAmong(first, kFirstStartWords) ? Side::kStart
                                                                       : Side::kNeither;
}

bool IsSideWord(std::string_view word) {
  return std::ranges::any_of(std::array{kStartWords, kEndWords, kFirstStartWords, kFirstEndWords,
                                        std::string_view("in out")},
                             [&](std::string_view words) { return IsAmong(word, words); });
}

std::string UnitInRowOfUnits(std::string_view cell) {
  const Words words = WordsOf(cell);
  if (words.empty() || !IsAmong(words.back(), kUnitWords)) return "";
  std::string named = UnitNamedIn(cell);
  if (!named.empty()) return named;
  return absl::StrReplaceAll(Lower(cell), {{" ", ""}, {"(", ""}, {")", ""}, {"[", ""}, {"]", ""}});
}

bool IsBlank(std::string_view cell) {
  if (cell.empty()) return true;
  if (absl::ascii_isdigit(cell[0])) return false;
  return std::ranges::any_of(std::array{"-", "na", "n/a", "null", "none"}, [&](const char* word) {
    return absl::EqualsIgnoreCase({cell.data(), cell.size()}, word);
  });
}

Content ContentOf(std::string_view cell) {
  if (IsBlank(cell)) return Content::kEmpty;
  if (IsDigits(cell)) return Content::kNumber;
  if (cell.size() > kLongestKnownCell) return Content::kText;
  const std::string plain = Plain(cell);
  if (const std::optional<Content> time = TimeContentOf(plain)) return *time;
  for (const std::string_view mark : kRangeMarks) {
    if (!IsRange(plain, mark)) continue;
    return ParseTimeOfDay(SplitRange(plain, mark).first) ? Content::kTimeOfDay
                                                         : Content::kDateAndTime;
  }
  const std::string_view digits = WithoutSigns(plain);
  // A register may be called 1.8.0.
  const bool is_name = digits.find_first_of("([") != std::string_view::npos ||
                       digits.find(".8.") != std::string_view::npos;
  if (!is_name && IsDigits(digits.substr(digits.starts_with('.') ? 1 : 0, 1)))
    return Content::kNumber;
  return UnitNamedIn(plain).empty() ? Content::kText : Content::kUnit;
}

std::optional<std::string> SecondsFrom1970Unit(std::string_view cell) {
  const std::string_view whole = cell.substr(0, cell.find('.'));
  if (!IsDigits(whole) || whole[0] < '1' || whole[0] > '3') return std::nullopt;
  if (whole.size() == 10) return "s";
  if (whole.size() == 13) return "ms";
  return std::nullopt;
}

void Sample(const Table& table, size_t first_row, size_t column, Heading& heading) {
  const std::vector<std::string_view> cells = SampleCells(table, first_row, column);
  if (cells.empty()) return;
  std::vector<Content> contents(cells.size());
  std::ranges::transform(cells, contents.begin(), ContentOf);
  if (std::ranges::count(contents, Content::kDateAndTime) > 0)
    std::ranges::replace(contents, Content::kDate, Content::kDateAndTime);
  // A sensor may be "unavailable" for most of the time.
  const auto weight = [&](Content content) {
    return std::ranges::count(contents, content) * (content == Content::kText ? 1 : 4);
  };
  const auto usual = std::ranges::max_element(contents, {}, weight);
  heading.content = *usual;
  heading.example = cells[usual - contents.begin()];
  for (const std::string_view cell : cells) {
    heading.varies |= cell != heading.example;
    // A comma ends the number, and so can only make it smaller.
    const std::string number =
        absl::StrReplaceAll(Plain(WithoutSigns(cell).substr(0, kLongestKnownCell)), {{" ", ""}});
    if (IsDigits(number.substr(0, 1)))
      heading.highest = std::max(heading.highest, std::strtod(number.c_str(), nullptr));
  }
  if (const auto mark = IsTime(heading.content) ? RangeMarkOf(heading, cells) : std::nullopt) {
    heading.holds_ranges = true;
    heading.range_mark = *mark;
  }
  if (HoldsZones(heading, cells)) heading.content = Content::kZone;
  if (heading.content == Content::kUnit || heading.content == Content::kText)
    heading.content = HoldsUnits(heading, cells) ? Content::kUnit : Content::kText;
  const bool counts_seconds = heading.Says("timestamp epoch unix* ts millis*") ||
                              (table.is_document() && heading.Says("time date start end from to"));
  if (counts_seconds && SecondsFrom1970Unit(heading.example)) heading.content = Content::kFrom1970;
  const bool may_be_day = heading.content == Content::kNumber && heading.example.size() == 8 &&
                          heading.Says("date day datum data fecha");
  if (may_be_day && ParseDate(heading.example)) heading.content = Content::kDate;
}

}  // namespace gridlevel::files
