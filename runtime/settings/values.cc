#include "runtime/settings/values.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "core/model/job.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"

namespace gridlevel::settings {

absl::Status Expected(const char* what, const std::string& text) {
  return absl::InvalidArgumentError("expected " + std::string(what) + ", not \"" + text + "\"");
}

absl::StatusOr<std::string> Text(const std::string& text) { return text; }

absl::StatusOr<double> Number(const std::string& text) {
  double number = 0;
  if (absl::SimpleAtod(text, &number)) return number;
  return Expected("a number", text);
}

absl::StatusOr<int64_t> Count(const std::string& text) {
  int64_t count = 0;
  if (absl::SimpleAtoi(text, &count) && count > 0 && count <= 1'000'000'000) return count;
  return Expected("a whole number from 1 to 1000000000", text);
}

absl::StatusOr<bool> Switch(const std::string& text) {
  bool on = false;
  if (absl::SimpleAtob(text, &on)) return on;
  return Expected("true or false", text);
}

absl::StatusOr<absl::Duration> Length(const std::string& text) {
  GRIDLEVEL_TRY_ASSIGN(const absl::Duration length, ParseDuration(text));
  if (length >= absl::ZeroDuration() && length <= absl::Hours(24 * 3650)) return length;
  return Expected("a duration from 0 to 3650d", text);
}

absl::StatusOr<Watts> Power(const std::string& text) {
  GRIDLEVEL_TRY_ASSIGN(const double watts, ParsePower(text));
  if (watts >= 0 && watts <= static_cast<double>(kMaxPower.value))
    return Watts(std::llround(watts));
  return Expected("a power from 0 W to 100 GW", text);
}

}  // namespace gridlevel::settings
