// Finds the columns of a row's beginning and end by their cells, where the header is not a usual
// one, and the columns that hold their dates and zones.

#ifndef GRIDLEVEL_CLIENT_FILES_TIME_COLUMNS_H_
#define GRIDLEVEL_CLIENT_FILES_TIME_COLUMNS_H_

#include <string>

#include "client/files/header.h"

namespace gridlevel::files {

// The fields "date" and "end_date", which only flags need to name.
std::vector<Field> DateFields();

// For "release", "deadline" and "actual_departure".
absl::Status FindRequestTimes(Header& header, const ReadOptions& options);

// For "time" and "end".
absl::Status FindSeriesTimes(const Table& table, bool are_limits, Header& header,
                             const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_TIME_COLUMNS_H_
