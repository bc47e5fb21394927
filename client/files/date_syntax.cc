#include "client/files/date_syntax.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/ascii.h"

namespace gridlevel::files {
namespace {

constexpr std::string_view kMonths[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
constexpr std::string_view kWeekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                          "friday", "saturday", "sunday"};
// Only abbreviations that mean one thing the world over.
constexpr std::pair<std::string_view, int> kZoneHours[] = {{"z", 0},    {"utc", 0},  {"gmt", 0},
                                                           {"wet", 0},  {"west", 1}, {"cet", 1},
                                                           {"cest", 2}, {"eet", 2},  {"eest", 3}};

class Cursor {
 public:
  explicit Cursor(std::string_view text) : text_(text) {}

  bool done() const { return text_.empty(); }

  bool Take(std::string_view any_of) {
    if (text_.empty() || any_of.find(text_[0]) == std::string_view::npos) return false;
    last_ = text_[0];
    text_.remove_prefix(1);
    return true;
  }
  void Skip(std::string_view any_of) {
    while (Take(any_of)) continue;
  }
  char last() const { return last_; }

  // Returns how many digits it took.
  int Digits(int most, int& value) {
    int count = 0;
    for (value = 0; count < most && !text_.empty() && absl::ascii_isdigit(text_[0]); ++count) {
      value = value * 10 + (text_[0] - '0');
      text_.remove_prefix(1);
    }
    return count;
  }

  // Takes the next word, in any case, if `accept` returns true for it.
  template <typename Accept>
  bool Word(Accept accept) {
    std::string word;
    while (word.size() < std::min<size_t>(text_.size(), 12) &&
           absl::ascii_isalpha(text_[word.size()])) {
      word += absl::ascii_tolower(text_[word.size()]);
    }
    if (word.empty() || !accept(word)) return false;
    text_.remove_prefix(word.size());
    return true;
  }

 private:
  std::string_view text_;
  char last_ = 0;
};

// Counted from 1, or 0.
template <size_t kCount>
int TakeName(Cursor& cursor, const std::string_view (&names)[kCount]) {
  int number = 0;
  cursor.Word([&](const std::string& word) {
    const auto name = std::ranges::find_if(
        names, [&](std::string_view full) { return word.size() >= 3 && full.starts_with(word); });
    if (name != std::end(names)) number = static_cast<int>(name - names) + 1;
    return number > 0;
  });
  return number;
}

bool TakeYear(Cursor& cursor, SpelledDate& date) {
  const int digits = cursor.Digits(4, date.year);
  date.has_short_year = digits == 2;
  if (date.has_short_year) date.year += 2000;
  return digits == 2 || digits == 4;
}

bool TakeDay(Cursor& cursor, SpelledDate& date) {
  constexpr std::string_view kGaps = " ,.-/";
  if (TakeName(cursor, kWeekdays) > 0) cursor.Skip(kGaps);
  date.month = TakeName(cursor, kMonths);
  if (date.month > 0) {
    cursor.Skip(kGaps);
    const bool has_day = cursor.Digits(2, date.day) > 0;
    cursor.Skip(kGaps);
    return has_day && TakeYear(cursor, date);
  }
  int first = 0;
  const int first_digits = cursor.Digits(4, first);
  if (first_digits == 0 || first_digits == 3 || !cursor.Take(kGaps)) return false;
  const char gap = cursor.last();
  cursor.Skip(" ");
  date.month = TakeName(cursor, kMonths);
  const bool named_month = date.month > 0;
  if ((!named_month && cursor.Digits(2, date.month) == 0) || !cursor.Take(kGaps)) return false;
  cursor.Skip(" ");
  if (first_digits == 4) {
    date.year = first;
    return cursor.Digits(2, date.day) > 0;
  }
  date.day = first;
  // Dates with dots put the day first wherever they are used.
  date.order_is_open = !named_month && gap != '.';
  const bool has_year = TakeYear(cursor, date);
  date.has_short_year &= date.order_is_open;
  return has_year;
}

bool TakeTimeOfDay(Cursor& cursor, SpelledDate& date) {
  cursor.Skip(" ,Tt_");
  if (cursor.Digits(2, date.hour) == 0) return true;
  const bool has_minutes = cursor.Take(":.");
  if (has_minutes && cursor.Digits(2, date.minute) != 2) return false;
  if (has_minutes && cursor.Take(":.") && cursor.Digits(2, date.second) != 2) return false;
  if (cursor.Take(".,")) {
    int fraction = 0;
    const int digits = cursor.Digits(9, fraction);
    date.fraction = absl::Nanoseconds(std::llround(fraction * std::pow(10, 9 - digits)));
    cursor.Skip("0123456789");
  }
  cursor.Skip(" ");
  const bool has_half =
      date.hour >= 1 && date.hour <= 12 && cursor.Word([&](const std::string& word) {
        if (word != "am" && word != "pm") return false;
        date.hour = date.hour % 12 + (word == "pm" ? 12 : 0);
        return true;
      });
  return has_minutes || has_half;
}

bool TakeOffset(Cursor& cursor, SpelledDate& date) {
  cursor.Skip(" (");
  cursor.Word([&](const std::string& word) {
    const auto zone =
        std::ranges::find(kZoneHours, word, [](const auto& known) { return known.first; });
    if (zone != std::end(kZoneHours)) date.offset = absl::Hours(zone->second);
    return date.offset.has_value();
  });
  if (cursor.Take("+-")) {
    const int sign = cursor.last() == '-' ? -1 : 1;
    int hours = 0;
    int minutes = 0;
    if (cursor.Digits(2, hours) == 0) return false;
    cursor.Take(":");
    if (cursor.Digits(2, minutes) == 1 || hours > 14 || minutes > 59) return false;
    date.offset = sign * absl::Minutes(60 * hours + minutes);
  }
  cursor.Skip(" )");
  return cursor.done();
}

}  // namespace

std::optional<SpelledDate> ParseDate(std::string_view ascii) {
  Cursor cursor(ascii);
  SpelledDate date;
  if (TakeDay(cursor, date) && TakeTimeOfDay(cursor, date) && TakeOffset(cursor, date)) return date;
  return std::nullopt;
}

}  // namespace gridlevel::files
