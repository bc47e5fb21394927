#include "client/files/time_zones.h"

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "client/files/text.h"
#include "client/files/words.h"

namespace gridlevel::files {
namespace {

constexpr std::pair<std::string_view, int> kMinutesFromUtc[] = {
    {"z", 0},      {"utc", 0},     {"gmt", 0},     {"wet", 0},    {"west", 60},  {"bst", 60},
    {"cet", 60},   {"mez", 60},    {"cest", 120},  {"mesz", 120}, {"eet", 120},  {"eest", 180},
    {"edt", -240}, {"est", -300},  {"cdt", -300},  {"mdt", -360}, {"mst", -420}, {"pdt", -420},
    {"pst", -480}, {"akdt", -480}, {"akst", -540}, {"hst", -600}, {"awst", 480}, {"jst", 540},
    {"acst", 570}, {"aest", 600},  {"acdt", 630},  {"aedt", 660}, {"nzst", 720}, {"nzdt", 780}};

struct WordPair {
  std::string_view first;
  std::string_view second;
  const char* zone;
};

// A header that names both is in a zone with summer time. Europe's exports often name only the
// first.
constexpr WordPair kSeasons[] = {
    {"cet", "cet", "Europe/Brussels"},     {"mez", "mesz", "Europe/Berlin"},
    {"eet", "eet", "Europe/Athens"},       {"wet", "west", "Europe/Lisbon"},
    {"gmt", "bst", "Europe/London"},       {"est", "edt", "America/New_York"},
    {"cst", "cdt", "America/Chicago"},     {"mst", "mdt", "America/Denver"},
    {"pst", "pdt", "America/Los_Angeles"}, {"aest", "aedt", "Australia/Sydney"}};

// Two words in a row, once any "Standard" is taken out. The first that fits counts.
constexpr WordPair kLongNames[] = {{"coordinated", "universal", "UTC"},
                                   {"central", "europe*", "Europe/Brussels"},
                                   {"eastern", "europe*", "Europe/Athens"},
                                   {"aus australian", "eastern", "Australia/Sydney"},
                                   {"aus australian", "central", "Australia/Adelaide"},
                                   {"eastern", "time", "America/New_York"},
                                   {"central", "time", "America/Chicago"},
                                   {"mountain", "time", "America/Denver"},
                                   {"pacific", "time", "America/Los_Angeles"}};

constexpr std::string_view kOrdinaryWords = "z est west wet";

std::optional<absl::TimeZone> Load(const std::string& name) {
  absl::TimeZone zone;
  return absl::LoadTimeZone(name, &zone) ? std::optional(zone) : std::nullopt;
}

// With a name that a controller knows too, where there is one.
absl::TimeZone Fixed(absl::Duration offset) {
  const int64_t hours = absl::ToInt64Hours(offset);
  const absl::TimeZone unnamed =
      absl::FixedTimeZone(static_cast<int>(absl::ToInt64Seconds(offset)));
  if (hours == 0 || offset != absl::Hours(hours)) return unnamed;
  return Load(absl::StrFormat("Etc/GMT%+d", -hours)).value_or(unnamed);
}

// "+2", "-0800" or "+05:30", at the text's beginning.
std::optional<absl::Duration> LeadingOffset(std::string_view text) {
  if (!text.starts_with('+') && !text.starts_with('-')) return std::nullopt;
  std::string digits(text.substr(1, text.find_first_not_of("0123456789:", 1) - 1));
  std::erase(digits, ':');
  int number = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), number).ec != std::errc())
    return std::nullopt;
  if (digits.size() <= 2) number *= 100;
  if (number > 1400 || number % 100 > 59) return std::nullopt;
  return (text[0] == '-' ? -1 : 1) * (absl::Hours(number / 100) + absl::Minutes(number % 100));
}

// The name has no dots, so it cannot lead the loader to another file.
std::optional<absl::TimeZone> PlaceNamedIn(std::string_view text) {
  for (const char* area : {"Africa/", "America/", "Asia/", "Atlantic/", "Australia/", "Etc/",
                           "Europe/", "Indian/", "Pacific/", "US/"}) {
    const size_t at = text.find(area);
    if (at == std::string_view::npos) continue;
    const auto end = std::find_if_not(text.begin() + at, text.end(), [](char c) {
      return absl::ascii_isalnum(c) || c == '/' || c == '_' || c == '-' || c == '+';
    });
    return Load({text.begin() + at, end});
  }
  return std::nullopt;
}

int WinterOffset(absl::TimeZone zone) {
  const auto offset_in = [&](int month) {
    return zone.At(absl::FromCivil(absl::CivilDay(2025, month), zone)).offset;
  };
  return std::min(offset_in(1), offset_in(7));
}

std::optional<absl::TimeZone> ByLongName(Words words, std::optional<absl::TimeZone> given) {
  std::erase_if(
      words, [](const std::string& word) { return IsAmong(word, "standard daylight prevailing"); });
  for (const WordPair& name : kLongNames) {
    const auto fit = [&](const std::string& first, const std::string& second) {
      return IsAmong(first, name.first) && IsAmong(second, name.second);
    };
    if (std::ranges::adjacent_find(words, fit) == words.end()) continue;
    const std::optional<absl::TimeZone> zone = Load(name.zone);
    const bool has_others = zone && zone != absl::UTCTimeZone();
    return has_others && given && WinterOffset(*given) == WinterOffset(*zone) ? given : zone;
  }
  return std::nullopt;
}

}  // namespace

std::optional<absl::Duration> OffsetOfAbbreviation(std::string_view word) {
  for (const auto& [name, minutes] : kMinutesFromUtc) {
    if (std::ranges::equal(word, name, {}, absl::ascii_tolower)) return absl::Minutes(minutes);
  }
  return std::nullopt;
}

std::optional<absl::TimeZone> ParseZone(std::string_view cell,
                                        std::optional<absl::TimeZone> given) {
  if (const auto offset = OffsetOfAbbreviation(cell)) return Fixed(*offset);
  const bool is_number = cell.find_first_not_of("+-0123456789:") == std::string_view::npos;
  if (!is_number) return ZoneNamedIn(cell, given);
  // Past the hours, a column of offsets counts minutes or seconds.
  int number = 0;
  const std::string_view digits =
      cell.substr(cell.starts_with('-') || cell.starts_with('+') ? 1 : 0);
  if (IsDigits(digits) && digits[0] != '0')
    std::from_chars(digits.data(), digits.data() + digits.size(), number);
  const int sign = cell.starts_with('-') ? -1 : 1;
  if (number > 14 && number <= 14 * 60 && number % 15 == 0)
    return Fixed(sign * absl::Minutes(number));
  if (number > 1400 && number <= 14 * 3600 && number % 900 == 0)
    return Fixed(sign * absl::Seconds(number));
  const auto offset = LeadingOffset(IsDigits(cell) ? "+" + std::string(cell) : std::string(cell));
  return offset ? std::optional(Fixed(*offset)) : std::nullopt;
}

std::optional<absl::TimeZone> ZoneNamedIn(std::string_view text,
                                          std::optional<absl::TimeZone> given) {
  if (const auto place = PlaceNamedIn(text)) return place;
  const Words words = WordsOf(text);
  for (const auto& [winter, summer, zone] : kSeasons) {
    if (HasAny(words, winter) && HasAny(words, summer)) return Load(zone);
  }
  if (const auto zone = ByLongName(words, given)) return zone;
  const std::string lower = Lower(text);
  for (std::string word : words) {
    if (IsAmong(word, "utc* *utc")) word = "utc";  // In capitals, words run together.
    std::optional<absl::Duration> offset = OffsetOfAbbreviation(word);
    if (!offset ||
        (IsAmong(word, kOrdinaryWords) && lower.find("(" + word + ")") == std::string::npos))
      continue;
    if (const size_t at = lower.find(word); IsAmong(word, "utc gmt") && at != std::string::npos) {
      const size_t sign = std::min(lower.find_first_not_of(' ', at + word.size()), lower.size());
      offset = LeadingOffset(std::string_view(lower).substr(sign)).value_or(*offset);
    }
    return Fixed(*offset);
  }
  return std::nullopt;
}

}  // namespace gridlevel::files
