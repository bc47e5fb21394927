// From a file's bytes to UTF-8.

#ifndef GRIDLEVEL_CLIENT_FILES_TEXT_H_
#define GRIDLEVEL_CLIENT_FILES_TEXT_H_

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace gridlevel::files {

inline constexpr size_t kMaxFileBytes = size_t{256} << 20;

// "-" is standard input.
absl::StatusOr<std::string> ReadBytes(const std::string& path);
// A regular file is replaced only once all of the new one is written.
absl::Status WriteBytes(const std::string& path, std::string_view bytes);

enum class CodePage {
  kKnown,
  kLooksWestern,  // Read as Windows-1252, which it most likely is.
  kUnknown,       // Read as Windows-1252, so only its ASCII can be trusted.
};

struct Text {
  std::string utf8;
  CodePage code_page = CodePage::kKnown;
};

// A byte-order mark beats `encoding`, which may be empty.
absl::StatusOr<Text> Decode(std::string bytes, const std::string& encoding);

// Puts the file's name in front of an error.
template <typename T>
absl::StatusOr<T> InFile(const std::string& path, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return absl::Status(result.status().code(), path + ": " + std::string(result.status().message()));
}

bool IsAscii(std::string_view text);
// Whether a row that begins so sums up the others.
bool IsTotal(std::string_view first_cell);
// Where the code page was guessed and matters to these ids, adds a note or refuses.
absl::Status CheckCodePage(CodePage code_page, std::span<const std::string> ids,
                           std::vector<std::string>& notes);

// Folds full-width signs, no-break spaces and the typographic minus into their ASCII forms.
std::string Plain(std::string_view utf8);

// The same, and without accents.
std::string WithoutAccents(std::string_view utf8);

// Plain, and with ASCII in lower case.
std::string Lower(std::string_view utf8);

// In quotes and cut short, for a message.
std::string Quoted(std::string_view utf8);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_TEXT_H_
