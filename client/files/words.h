// The words of a header or a cell, by which its meaning is guessed.

#ifndef GRIDLEVEL_CLIENT_FILES_WORDS_H_
#define GRIDLEVEL_CLIENT_FILES_WORDS_H_

#include <string>
#include <string_view>
#include <vector>

namespace gridlevel::files {

using Words = std::vector<std::string>;

// In lower case and without accents. "kWhDelivered" is two words.
Words WordsOf(std::string_view text);

// A vocabulary is words with spaces between them. A * stands for any beginning or any end.
bool IsAmong(std::string_view word, std::string_view vocabulary);
bool HasAny(const Words& words, std::string_view vocabulary);

bool IsDigits(std::string_view text);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_WORDS_H_
