#include "client/files/words.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "client/files/text.h"

namespace gridlevel::files {
namespace {

// "powerKW" and "UTCStart" have a second word, while "kWh" and "kVArh" do not.
bool BeginsCamelWord(std::string_view text, size_t i) {
  if (i < 2 || !absl::ascii_isupper(text[i])) return false;
  const bool is_kilo = text[i - 1] == 'k' && (text[i] == 'W' || text[i] == 'V');
  if (absl::ascii_islower(text[i - 1]) && absl::ascii_islower(text[i - 2]) && !is_kilo) return true;
  return i >= 3 && i + 1 < text.size() && absl::ascii_islower(text[i + 1]) &&
         text.substr(i, 2) != "Wh" &&
         std::ranges::all_of(text.substr(i - 3, 3), absl::ascii_isalpha);
}

// In "SPOTPRICEEUR" no change of case shows the words, so they are split around the one known.
bool BordersOnPrice(std::string_view text, size_t i) {
  const auto is_price = [&](size_t begin) {
    return text.substr(begin, 5) == "price" || text.substr(begin, 5) == "PRICE";
  };
  const std::string_view next = text.substr(i, 3);  // Fewer letters are an ending, as in "prices".
  return is_price(i) || (i >= 5 && is_price(i - 5) && next.size() == 3 &&
                         std::ranges::all_of(next, absl::ascii_isalpha));
}

}  // namespace

Words WordsOf(std::string_view text) {
  const std::string plain = WithoutAccents(text);
  Words words;
  bool in_word = false;
  for (size_t i = 0; i < plain.size(); ++i) {
    const auto byte = static_cast<unsigned char>(plain[i]);
    const bool is_letter = byte >= 0x80 || absl::ascii_isalnum(byte);
    if (is_letter && (!in_word || BeginsCamelWord(plain, i) || BordersOnPrice(plain, i)))
      words.emplace_back();
    if (is_letter) words.back() += absl::ascii_tolower(byte);
    in_word = is_letter;
  }
  return words;
}

bool IsAmong(std::string_view word, std::string_view vocabulary) {
  while (!vocabulary.empty()) {
    const std::string_view known = vocabulary.substr(0, vocabulary.find(' '));
    if (word == known ||
        (known.ends_with('*') && word.starts_with(known.substr(0, known.size() - 1))) ||
        (known.starts_with('*') && word.ends_with(known.substr(1)))) {
      return true;
    }
    vocabulary.remove_prefix(std::min(vocabulary.size(), known.size() + 1));
  }
  return false;
}

bool HasAny(const Words& words, std::string_view vocabulary) {
  return std::ranges::any_of(words,
                             [&](const std::string& word) { return IsAmong(word, vocabulary); });
}

bool IsDigits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, absl::ascii_isdigit);
}

}  // namespace gridlevel::files
