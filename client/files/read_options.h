// What a user can say about a file, to settle what the file itself leaves open.

#ifndef GRIDLEVEL_CLIENT_FILES_READ_OPTIONS_H_
#define GRIDLEVEL_CLIENT_FILES_READ_OPTIONS_H_

#include <map>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/model/timebase.h"

namespace gridlevel::files {

enum class DateOrder { kDayFirst, kMonthFirst };

struct ReadOptions {
  Timebase timebase = Timebase();
  std::optional<absl::TimeZone> timezone;
  std::map<std::string, std::string> columns;  // From a field to its header.
  std::map<std::string, std::string> units;  // From a field, or "time", to its bare numbers' unit.
  std::optional<absl::CivilDay> date;        // Of times that state none.
  std::optional<DateOrder> date_order;
  std::optional<char> decimal_mark;
  std::string encoding;
};

// A value that could be read in more than one way. The message names the flag that settles it.
inline absl::Status Ambiguous(const std::string& message) {
  return absl::FailedPreconditionError(message);
}
inline bool IsAmbiguous(const absl::Status& status) { return absl::IsFailedPrecondition(status); }

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_READ_OPTIONS_H_
