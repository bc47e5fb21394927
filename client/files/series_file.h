// Files of base load, prices or capacity. docs/files.md describes what is read.

#ifndef GRIDLEVEL_CLIENT_FILES_SERIES_FILE_H_
#define GRIDLEVEL_CLIENT_FILES_SERIES_FILE_H_

#include <string>
#include <vector>

#include "client/files/read_options.h"
#include "core/model/series_edits.h"

namespace gridlevel::files {

struct SeriesFile {
  TimedSeries series;              // It passes CheckSeries.
  std::vector<std::string> notes;  // Rows that were left out, and what was assumed.
  absl::TimeZone timezone;
  bool in_slots = false;
  // For values by the time of day. `series` is then one day of it: that of --date, if there is one.
  std::optional<Repetition> repetition{};
};

// CSV, JSON or ENTSO-E's XML.
absl::StatusOr<SeriesFile> ParseSeries(SeriesKind kind, std::string bytes,
                                       const ReadOptions& options);
absl::StatusOr<SeriesFile> ReadSeries(SeriesKind kind, const std::string& path,
                                      const ReadOptions& options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_SERIES_FILE_H_
