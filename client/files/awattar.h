// aWATTar's market data, in JSON.

#ifndef GRIDLEVEL_CLIENT_FILES_AWATTAR_H_
#define GRIDLEVEL_CLIENT_FILES_AWATTAR_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace gridlevel::files {

// The same prices as CSV, with entry N on line N + 1 and times in milliseconds.
absl::StatusOr<std::string> AwattarToCsv(std::string_view json);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_AWATTAR_H_
