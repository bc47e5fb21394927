#include "client/files/writing.h"

#include <csv.h>

#include <array>
#include <charconv>
#include <cmath>

#include "absl/strings/str_format.h"

namespace gridlevel::files {

Json Json::Object() {
  Json json;
  json.text_ = "{}";
  return json;
}

Json Json::Array() {
  Json json;
  json.text_ = "[]";
  return json;
}

Json::Json(std::string_view utf8) : text_("\"") {
  for (const char c : utf8) {
    if (static_cast<unsigned char>(c) < 0x20 || c == 0x7f) {
      absl::StrAppendFormat(&text_, "\\u%04x", c);
      continue;
    }
    if (c == '"' || c == '\\') text_ += '\\';
    text_ += c;
  }
  text_ += '"';
}

Json::Json(double value) : text_("null") {
  if (!std::isfinite(value)) return;
  std::array<char, 32> digits{};
  const bool whole = value == std::floor(value) && std::abs(value) < 9e18;
  text_.assign(digits.data(),
               whole ? std::to_chars(digits.begin(), digits.end(), std::llround(value)).ptr
                     : std::to_chars(digits.begin(), digits.end(), value).ptr);
}

void Json::Append(const std::string& member) {
  const char closing = text_.back();
  text_.pop_back();
  if (text_.size() > 1) text_ += ", ";
  text_ += member;
  text_ += closing;
}

Json& Json::Set(std::string_view key, const Json& value) {
  Append(Json(key).text_ + ": " + value.text_);
  return *this;
}

Json& Json::Add(const Json& value) {
  Append(value.text_);
  return *this;
}

std::string CsvCell(std::string_view utf8) {
  std::string text(utf8);
  if (text.find_first_of("=+-@\t\r\n") == 0) text.insert(0, "'");
  // A semicolon or a tab separates cells in some locales.
  if (text.find_first_of(",;\t\"\r\n") == std::string::npos) return text;
  std::string quoted(2 * text.size() + 2, '\0');
  quoted.resize(csv_write(quoted.data(), quoted.size(), text.data(), text.size()));
  return quoted;
}

}  // namespace gridlevel::files
