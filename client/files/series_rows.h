// Reads the times and the values in a series file's rows.

#ifndef GRIDLEVEL_CLIENT_FILES_SERIES_ROWS_H_
#define GRIDLEVEL_CLIENT_FILES_SERIES_ROWS_H_

#include "client/files/intervals.h"
#include "client/files/series_columns.h"

namespace gridlevel::files {

// A bad row gets a note, unless a flag would mend it or it may be a limit. Then it is an error.
class SeriesRowReader {
 public:
  SeriesRowReader(SeriesKind kind, const Table& table, const SeriesColumns& columns,
                  TimeReader& times, const ReadOptions& options, std::vector<std::string>& notes);

  // With `run_on`, a time of day is the first one after that of the row before.
  absl::StatusOr<std::vector<TimedRow>> ReadTimes(bool run_on);

  // In order of time. Each has an end if its row states one, or a length.
  struct Values {
    Intervals intervals;
    std::vector<absl::Time> blanks;  // Of the rows that are left out for their value.
  };
  absl::StatusOr<Values> ReadValues(std::span<const TimedRow* const> rows,
                                    const ValueColumn& value);

  bool has_met_unit() const { return has_met_unit_; }
  bool has_met_amperes() const { return has_met_amperes_; }

 private:
  absl::StatusOr<TimedRow> ReadTimesIn(size_t row, const StatedTime* after);
  absl::Status ReadValue(const Column& column, std::string_view cell, Interval& interval);
  absl::Status ReadLoad(std::string_view cell, const std::string& unit, Interval& interval);
  bool IsIdle(size_t row, const ValueColumn& value) const;
  bool TakesLength(const Interval& interval) const;
  std::optional<absl::Duration> LengthIn(size_t row);
  absl::Status Report(size_t row, const absl::Status& fault, const char* consequence);

  const SeriesKind kind_;
  const Table& table_;
  const SeriesColumns& columns_;
  TimeReader& times_;
  const ReadOptions& options_;
  std::vector<std::string>& notes_;
  const Column& time_;
  const Column* const end_;
  Column end_of_range_;
  NumberReader numbers_;
  std::pair<std::string_view, std::optional<absl::Duration>> last_length_;
  bool has_met_unit_ = false;
  bool has_met_amperes_ = false;
};

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_SERIES_ROWS_H_
