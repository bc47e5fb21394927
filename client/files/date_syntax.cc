#include "client/files/date_syntax.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/files/time_zones.h"
#include "client/files/words.h"

namespace gridlevel::files {
namespace {

constexpr std::string_view kMonths[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
constexpr std::string_view kWeekdays[] = {"monday", "tuesday",  "wednesday", "thursday",
                                          "friday", "saturday", "sunday"};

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
  std::string_view rest() const { return text_; }

  bool TakeText(std::string_view text) {
    if (!text_.starts_with(text)) return false;
    text_.remove_prefix(text.size());
    return true;
  }

  // Letters, or a name such as America/New_York.
  std::string_view Name() {
    const auto end = std::ranges::find_if_not(
        text_, [](char c) { return absl::ascii_isalpha(c) || c == '/' || c == '_'; });
    const std::string_view name(text_.begin(), end);
    text_.remove_prefix(name.size());
    return name;
  }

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
    cursor.Word([](const std::string& word) { return IsAmong(word, "st nd rd th"); });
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
  cursor.TakeText("at ");
  if (cursor.Digits(2, date.hour) == 0) return true;
  const bool has_minutes = cursor.Take(":.h");
  if (has_minutes && cursor.Digits(2, date.minute) != 2) return false;
  if (has_minutes && cursor.Take(":.") && cursor.Digits(2, date.second) != 2) return false;
  if (cursor.Take(".,")) {
    int fraction = 0;
    const int digits = cursor.Digits(9, fraction);
    date.fraction = absl::Nanoseconds(std::llround(fraction * std::pow(10, 9 - digits)));
    cursor.Skip("0123456789");
  }
  cursor.Skip(" ");
  if (cursor.done() || date.hour < 1 || date.hour > 12) return has_minutes;
  const auto takes = [&](const char* plain, const char* dotted) {
    return cursor.TakeText(dotted) ||
           cursor.Word([&](const std::string& word) { return word == plain; });
  };
  const bool is_morning = takes("am", "a.m.");
  if (!is_morning && !takes("pm", "p.m.")) return has_minutes;
  date.hour = date.hour % 12 + (is_morning ? 0 : 12);
  return true;
}

bool TakeZoneName(Cursor& cursor, SpelledDate& date) {
  const std::string_view name = cursor.Name();
  if (name.empty() || name == "Uhr") return true;
  date.offset = OffsetOfAbbreviation(name);
  if (date.offset) return true;
  date.zone = name;
  return name.find('/') != std::string_view::npos ||
         (name.size() >= 3 && std::ranges::all_of(name, absl::ascii_isupper));
}

bool TakeOffset(Cursor& cursor, SpelledDate& date) {
  if (cursor.done()) return true;
  cursor.Skip(" ([");
  if (!TakeZoneName(cursor, date)) return false;
  if (cursor.Take("+-")) {
    const int sign = cursor.last() == '-' ? -1 : 1;
    int hours = 0;
    int minutes = 0;
    if (cursor.Digits(2, hours) == 0) return false;
    cursor.Take(":");
    if (cursor.Digits(2, minutes) == 1 || hours > 14 || minutes > 59) return false;
    date.offset = sign * absl::Minutes(60 * hours + minutes);
    // The zone's name may follow, in any language.
    cursor.Skip(" ");
    if (cursor.Take("([")) return cursor.rest().find_first_of(")]") == cursor.rest().size() - 1;
    cursor.Word([](const std::string& word) { return OffsetOfAbbreviation(word).has_value(); });
  }
  cursor.Skip(" )]");
  return cursor.done();
}

std::optional<SpelledDate> ParseInUsualOrder(std::string_view text) {
  Cursor cursor(text);
  SpelledDate date;
  if (TakeDay(cursor, date) && TakeTimeOfDay(cursor, date) && TakeOffset(cursor, date)) return date;
  return std::nullopt;
}

// For 20260501, 20260501T180000Z, "18:00 01/05/2026" and "Fri May 1 18:00:00 CEST 2026". Empty for
// any other.
std::string InUsualOrder(std::string_view text) {
  const auto part = [&](size_t at, size_t size = std::string_view::npos) {
    return std::string(text.substr(at, size));
  };
  if (text.size() == 8 && IsDigits(text) && text.starts_with("20"))
    return absl::StrCat(part(0, 4), "-", part(4, 2), "-", part(6));
  if (text.size() >= 13 && IsDigits(text.substr(0, 8)) && text[8] == 'T') {
    const size_t zone = IsDigits(text.substr(13, 1)) ? 15 : 13;
    if (zone > text.size()) return "";
    return absl::StrCat(part(0, 4), "-", part(4, 2), "-", part(6, 5), ":", part(11, 2),
                        zone == 15 ? ":" : "", part(13));
  }
  const size_t colon = text.find(':');
  const size_t last = text.rfind(' ');
  if (last == std::string_view::npos || colon > last) return "";
  if (colon <= 2)
    return absl::StrCat(part(last + 1), " ", part(0, text.find_last_not_of(" ,", last) + 1));
  const size_t time = text.rfind(' ', colon);
  if (time == std::string_view::npos) return "";
  return absl::StrCat(part(0, time), part(last), part(time, last - time));
}

}  // namespace

std::optional<SpelledDate> ParseDate(std::string_view ascii) {
  std::optional<SpelledDate> date = ParseInUsualOrder(ascii);
  if (!date) date = ParseInUsualOrder(InUsualOrder(ascii));
  return date;
}

std::optional<SpelledDate> ParseTimeOfDay(std::string_view ascii) {
  // With only a dot, it may as well be a number.
  const size_t digits = ascii.find_first_not_of("0123456789");
  if (digits < 1 || digits > 2 || ascii[digits] == '.') return std::nullopt;
  Cursor cursor(ascii);
  SpelledDate time;
  if (TakeTimeOfDay(cursor, time) && TakeOffset(cursor, time)) return time;
  return std::nullopt;
}

std::pair<std::string_view, std::string_view> SplitRange(std::string_view cell,
                                                         std::string_view mark) {
  // A single sign occurs in dates too, so it counts only after a time.
  const size_t at = cell.find(mark, mark.size() == 1 ? cell.find(':') : 0);
  if (at == std::string_view::npos) return {cell, {}};
  return {cell.substr(0, at), cell.substr(at + mark.size())};
}

}  // namespace gridlevel::files
