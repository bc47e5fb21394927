// Finds which columns of a series file hold its times and values.

#ifndef GRIDLEVEL_CLIENT_FILES_SERIES_COLUMNS_H_
#define GRIDLEVEL_CLIENT_FILES_SERIES_COLUMNS_H_

#include "client/files/header.h"
#include "client/files/registers.h"
#include "core/model/timed_series.h"

namespace gridlevel::files {

struct ValueColumn {
  Column column;
  Direction direction = Direction::kNone;
  Register named{};  // By its header.
};

struct SeriesColumns {
  Header header;  // With the field "time", and perhaps "end".
  TimeMarks marks = TimeMarks::kStart;
  std::vector<ValueColumn> values;             // Several only for a load's registers.
  std::optional<Column> length;                // Of each row's interval,
  std::optional<absl::Duration> usual_length;  // or of all.
};

absl::StatusOr<SeriesColumns> FindSeriesColumns(SeriesKind kind, Table& table,
                                                const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_SERIES_COLUMNS_H_
