// Dates and times in cells.

#ifndef GRIDLEVEL_CLIENT_FILES_DATES_H_
#define GRIDLEVEL_CLIENT_FILES_DATES_H_

#include <optional>
#include <string_view>
#include <vector>

#include "absl/time/civil_time.h"
#include "client/files/numbers.h"

namespace gridlevel::files {

// A time as a cell states it, and the moments that it can mean.
struct StatedTime {
  enum Kind { kUnique, kRepeated, kSkipped };

  // Explains a time that the clocks pass twice, or never.
  absl::StatusOr<absl::Time> Unique(std::string_view cell) const;

  Kind kind = kUnique;
  absl::Time first;   // For a skipped time, the moment of the change.
  absl::Time second;  // Differs only for a repeated time.
  absl::CivilSecond civil;
};

class TimeReader {
 public:
  // `columns` hold the file's times, and decide whether it counts in slots.
  static absl::StatusOr<TimeReader> Create(const Table& table, const Header& header,
                                           std::vector<const Column*> columns,
                                           const ReadOptions& options);

  bool in_slots() const { return unit_ == "slot"; }
  // The zone in which the file states local times, if one is known.
  const std::optional<absl::TimeZone>& timezone() const { return ZoneOf(*columns_[0]); }

  // A time of day is the first one later than `after`, or else on the row's date.
  absl::StatusOr<StatedTime> Read(std::string_view cell, size_t row, const Column& column,
                                  const StatedTime* after = nullptr);

 private:
  TimeReader(const Table& table, const Header& header, std::vector<const Column*> columns,
             const ReadOptions& options);

  absl::StatusOr<StatedTime> ReadDate(std::string_view cell, const Column& column);
  absl::StatusOr<StatedTime> ReadNumber(std::string_view cell, const Column& column);
  const std::optional<absl::TimeZone>& ZoneOf(const Column& column) const;
  absl::StatusOr<StatedTime> InZone(absl::CivilSecond civil, absl::Duration fraction,
                                    std::string_view cell, const Column& column) const;
  std::optional<DateOrder> FilesDateOrder();

  const Table& table_;
  size_t first_row_;
  std::vector<const Column*> columns_;
  const ReadOptions& options_;
  NumberReader numbers_;
  std::string unit_;                                              // Empty for dates.
  const Column* date_;                                            // May be null.
  std::map<size_t, std::optional<absl::TimeZone>> header_zones_;  // By column.
  std::optional<std::optional<DateOrder>> searched_order_;
};

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_DATES_H_
