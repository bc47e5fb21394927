// Parsers for the usual kinds of setting.

#ifndef GRIDLEVEL_RUNTIME_SETTINGS_VALUES_H_
#define GRIDLEVEL_RUNTIME_SETTINGS_VALUES_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/model/units.h"

namespace gridlevel::settings {

// The error for a text that is not `what`.
absl::Status Expected(const char* what, const std::string& text);

absl::StatusOr<std::string> Text(const std::string& text);
absl::StatusOr<double> Number(const std::string& text);
absl::StatusOr<int64_t> Count(const std::string& text);  // Above zero.
absl::StatusOr<bool> Switch(const std::string& text);
absl::StatusOr<absl::Duration> Length(const std::string& text);
absl::StatusOr<Watts> Power(const std::string& text);

}  // namespace gridlevel::settings

#endif  // GRIDLEVEL_RUNTIME_SETTINGS_VALUES_H_
