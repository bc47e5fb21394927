// Reads each register of a series file, and adds them up to one series.

#ifndef GRIDLEVEL_CLIENT_FILES_SERIES_PARTS_H_
#define GRIDLEVEL_CLIENT_FILES_SERIES_PARTS_H_

#include "client/files/series_rows.h"
#include "client/files/splits.h"

namespace gridlevel::files {

// One register's values, or all there are.
struct Part {
  Direction direction;
  Words words;
  bool is_of_one_meter;
  Intervals intervals;
  std::vector<absl::Time> blanks;
};
using Parts = std::vector<Part>;

absl::Status CheckSeriesSize(size_t rows);

// Those that have any value.
absl::StatusOr<Parts> ReadParts(const std::vector<RegisterRows>& registers,
                                const SeriesColumns& columns, SeriesRowReader& reader);

struct PartReading {
  const Table& table;
  const ReadOptions& options;
  TimeMarks marks;
  bool last_end_is_implied;  // See Join().
};

// Energies and counters become power. There must be a part.
absl::StatusOr<TimedSeries> AddUpParts(Parts parts, const PartReading& reading,
                                       std::vector<std::string>& notes);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_SERIES_PARTS_H_
