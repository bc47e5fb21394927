#include "client/files/zone_columns.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/files/time_zones.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

std::optional<absl::TimeZone> ZoneInRemarks(const Header& header, const ReadOptions& options) {
  for (const std::vector<std::string>& cells : header.remarks) {
    const std::string text = absl::StrJoin(cells, " ");
    const Words words = WordsOf(text);
    // With a year, it says when the file was made.
    const bool has_year = std::ranges::any_of(words, [](const std::string& word) {
      return word.size() == 4 && IsDigits(word) && word[0] == '2';
    });
    if (has_year || !HasAny(words, "time times timestamps timezone tz zeitzone tijdzone fuseau"))
      continue;
    if (const auto zone = ZoneNamedIn(text, options.timezone)) return zone;
  }
  return std::nullopt;
}

std::optional<absl::TimeZone> ZoneInHeaders(const Column& column, const Header& header,
                                            const ReadOptions& options) {
  const auto own = ZoneNamedIn(column.header, options.timezone);
  return own || !column.date_column
             ? own
             : ZoneNamedIn(header.headings[*column.date_column].text, options.timezone);
}

// Each of these means several zones, so the flag must name one of them.
absl::Status CheckAbbreviation(const Heading& heading, const std::optional<absl::TimeZone>& given) {
  for (const char* abbreviation : {"CST", "IST"}) {
    const auto has_it_in = [&](int month) {
      return std::string_view(
                 given->At(absl::FromCivil(absl::CivilDay(2025, month), *given)).zone_abbr) ==
             abbreviation;
    };
    if (!heading.Says(absl::AsciiStrToLower(abbreviation)) ||
        heading.text.find(abbreviation) == std::string::npos || !given || has_it_in(1) ||
        has_it_in(7))
      continue;
    return Ambiguous(absl::StrCat("--timezone: the header says ", Quoted(heading.text),
                                  ", which is not ", given->name()));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status FindZones(std::initializer_list<const char*> fields, Header& header,
                       const ReadOptions& options) {
  std::optional<absl::TimeZone> usual = ZoneInRemarks(header, options);
  Side side = Side::kStart;
  for (const char* field : fields) {
    if (header.Find(field) == nullptr) continue;
    Column& column = header.columns[field];
    const Heading& heading = header.headings[column.index];
    column.zone = ZoneInHeaders(column, header, options);
    if (column.zone && side == Side::kStart) usual = column.zone;
    if (!column.zone) {
      ColumnList zones =
          header.Unread([](const Heading& other) { return other.content == Content::kZone; });
      header.Narrow(zones, [&](const Heading& other) { return SideOf(other) == side; });
      column.zone_column = header.NearestTo(column.index, zones);
      column.zone = usual && !(heading.Says("local") && usual == absl::UTCTimeZone())
                        ? usual
                        : options.timezone;
      const std::string& name =
          column.zone_column ? header.headings[*column.zone_column].example : heading.text;
      if (column.zone_column && column.zone && side == Side::kStart && !ParseZone(name))
        header.notes.push_back(
            absl::StrCat("the time zone ", Quoted(name), " is taken to be ", column.zone->name()));
      GRIDLEVEL_TRY(CheckAbbreviation(heading, column.zone));
    }
    side = Side::kEnd;
  }
  return absl::OkStatus();
}

}  // namespace gridlevel::files
