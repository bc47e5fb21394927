// Text that stays text in JSON and in a spreadsheet.

#ifndef GRIDLEVEL_CLIENT_FILES_WRITING_H_
#define GRIDLEVEL_CLIENT_FILES_WRITING_H_

#include <cstdint>
#include <string>
#include <string_view>

namespace gridlevel::files {

// JSON as text, built up member by member: a schedule may have millions.
class Json {
 public:
  static Json Object();
  static Json Array();
  Json(std::string_view utf8);
  Json(const std::string& utf8) : Json(std::string_view(utf8)) {}
  Json(const char* utf8) : Json(std::string_view(utf8)) {}
  Json(bool value) : text_(value ? "true" : "false") {}
  Json(int64_t value) : text_(std::to_string(value)) {}
  Json(size_t value) : text_(std::to_string(value)) {}
  Json(double value);  // Whole numbers have no point; infinity is null.

  Json& Set(std::string_view key, const Json& value);
  Json& Add(const Json& value);
  const std::string& text() const { return text_; }

 private:
  Json() = default;
  void Append(const std::string& member);

  std::string text_;
};

// A cell of users' text. One that a spreadsheet would take for a formula gets an apostrophe in
// front.
std::string CsvCell(std::string_view utf8);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_WRITING_H_
