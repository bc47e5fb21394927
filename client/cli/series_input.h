// A series from the command line: a constant, a fuse or a file.

#ifndef GRIDLEVEL_CLIENT_CLI_SERIES_INPUT_H_
#define GRIDLEVEL_CLIENT_CLI_SERIES_INPUT_H_

#include <string>

#include "client/files/series_file.h"

namespace gridlevel::cli {

// `source` is a constant, such as 11kW or 3x25A, or a file. Notes go to standard error.
absl::StatusOr<files::SeriesFile> LoadSeries(SeriesKind kind, const std::string& source,
                                             const files::ReadOptions& options);
bool IsConstant(SeriesKind kind, const std::string& source);

// The time of a file of requests, and how it writes times.
struct RequestsTime {
  SlotRange horizon;
  Timebase timebase;
  bool in_slots;
  absl::TimeZone timezone;
};

// With what repeats written out. It says which part of that time the series covers, unless it is
// all.
absl::StatusOr<TimedSeries> SeriesDuring(const RequestsTime& time, SeriesKind kind,
                                         const std::string& source,
                                         const files::ReadOptions& options);

// In watts. Nobody means 7.2 W, so a bare number must be whole.
absl::StatusOr<double> PowerFlag(const std::string& text);
absl::Status MayBeKilowatts(const std::string& text);

// The first few.
void WarnOf(const std::string& path, const std::vector<std::string>& notes);

// A fault in a file is no wrong call.
template <typename T>
absl::StatusOr<T> FromFile(absl::StatusOr<T> read) {
  return read.ok() ? std::move(read) : absl::FailedPreconditionError(read.status().message());
}

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_SERIES_INPUT_H_
