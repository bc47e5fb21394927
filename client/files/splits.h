// Notices a column that splits a file's rows into several series.

#ifndef GRIDLEVEL_CLIENT_FILES_SPLITS_H_
#define GRIDLEVEL_CLIENT_FILES_SPLITS_H_

#include "client/files/intervals.h"
#include "client/files/series_columns.h"

namespace gridlevel::files {

// The rows of one register, where a column names them.
struct RegisterRows {
  std::string name;
  Direction direction = Direction::kNone;
  std::vector<const TimedRow*> rows;
  bool is_of_one_meter = false;  // By its name, so it may be idle while another counts.
};

// A load's registers are kept apart, and any other file gives one list. Other series in the same
// file are an error that names their column.
absl::StatusOr<std::vector<RegisterRows>> SplitRows(
    SeriesKind kind, const std::vector<TimedRow>& rows, const Table& table,
    const SeriesColumns& columns, const ReadOptions& options, std::vector<std::string>& notes);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_SPLITS_H_
