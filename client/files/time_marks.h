// Finds which part of its interval a series' time stands for.

#ifndef GRIDLEVEL_CLIENT_FILES_TIME_MARKS_H_
#define GRIDLEVEL_CLIENT_FILES_TIME_MARKS_H_

#include "client/files/header.h"

namespace gridlevel::files {

// Where a column numbers the hours or periods of a day from 1, this also gives it their length.
absl::StatusOr<TimeMarks> FindTimeMarks(const Table& table, Header& header,
                                        const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_TIME_MARKS_H_
