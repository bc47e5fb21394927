#include "client/bridges/ocpp/messages/fields.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "core/model/input_limits.h"

namespace gridlevel::ocpp {

Field Field::operator[](const char* name) const {
  if (json_ == nullptr || !json_->is_object()) return {nullptr, name};
  const auto found = json_->find(name);
  return {found == json_->end() ? nullptr : &*found, name};
}

std::string Field::Text() const {
  if (is_absent() || json_->is_structured()) return "";
  return json_->is_string() ? json_->get<std::string>() : json_->dump();
}

std::optional<double> Field::Number() const {
  double number = 0;
  if (absl::SimpleAtod(Text(), &number) && std::isfinite(number)) return number;
  return std::nullopt;
}

std::optional<absl::Time> Field::Time() const {
  for (const char* format : {absl::RFC3339_full, "%Y-%m-%d%ET%H:%M:%E*S"}) {
    absl::Time time;
    if (absl::ParseTime(format, Text(), &time, nullptr) && time > kAlways && time < kForEver)
      return time;
  }
  return std::nullopt;
}

std::vector<Field> Field::Items() const {
  std::vector<Field> items;
  if (is_absent() || !json_->is_array()) return items;
  for (const Json& item : *json_) items.emplace_back(item);
  return items;
}

Error Field::Unreadable(const char* expected) const {
  if (is_absent()) return {ErrorKind::kMissingField, absl::StrCat(name_, " is missing")};
  return {ErrorKind::kWrongType, absl::StrCat(name_, " is not ", expected)};
}

std::string Field::NeededText(std::optional<Error>& first_error) const {
  std::string text = Text();
  if (text.empty() && !first_error) first_error = Unreadable("a text");
  return text;
}

int Field::NeededInteger(int least, int most, std::optional<Error>& first_error) const {
  const std::optional<double> number = Number();
  const bool is_whole = number && *number == std::floor(*number);
  if (is_whole && *number >= least && *number <= most) return static_cast<int>(*number);
  if (first_error) return least;
  first_error = is_whole ? Error{ErrorKind::kWrongValue,
                                 absl::StrCat(name_, " is not from ", least, " to ", most)}
                         : Unreadable("a whole number");
  return least;
}

std::string TimeField(absl::Time time) {
  return absl::FormatTime("%E4Y-%m-%dT%H:%M:%SZ", time, absl::UTCTimeZone());
}

}  // namespace gridlevel::ocpp
