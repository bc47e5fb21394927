// Power profiles: from a file, or written out in a cell.

#ifndef GRIDLEVEL_CLIENT_FILES_PROFILE_FILE_H_
#define GRIDLEVEL_CLIENT_FILES_PROFILE_FILE_H_

#include <string>
#include <string_view>

#include "client/files/numbers.h"
#include "core/model/timed_request.h"

namespace gridlevel::files {

// A table with the columns duration and power, or one number to a line: watts in each minute.
absl::StatusOr<TimedStages> ParseProfile(std::string bytes, const ReadOptions& options);
absl::StatusOr<TimedStages> ReadProfile(const std::string& path, const ReadOptions& options);

// "20m@2kW 40m@100W", or with + between the stages.
absl::StatusOr<TimedStages> ParseStages(std::string_view cell, NumberReader& numbers,
                                        bool in_slots);
// The same, for a text that stands in no file.
absl::StatusOr<TimedStages> ParseStages(std::string_view text, const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_PROFILE_FILE_H_
