// Dates and times in cells.

#ifndef GRIDLEVEL_CLIENT_FILES_DATES_H_
#define GRIDLEVEL_CLIENT_FILES_DATES_H_

#include <optional>
#include <string_view>
#include <vector>

#include "absl/time/civil_time.h"
#include "client/files/date_syntax.h"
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
  const std::optional<absl::TimeZone>& timezone() const { return columns_[0]->zone; }

  // A time of day is on the date of the column's own, or else the first one later than `after`.
  absl::StatusOr<StatedTime> Read(std::string_view text, size_t row, const Column& column,
                                  const StatedTime* after = nullptr);

 private:
  struct Cell {
    std::string_view text;
    size_t row;
    const Column& column;
  };

  TimeReader(const Table& table, const Header& header, std::vector<const Column*> columns,
             const ReadOptions& options);

  absl::Status FindUnit();
  absl::StatusOr<StatedTime> ReadNumbered(const Cell& cell);
  absl::StatusOr<StatedTime> OnDay(absl::CivilDay day, SpelledDate time, const Cell& cell);
  absl::StatusOr<StatedTime> OnRowsDate(const SpelledDate& time, const Cell& cell);
  absl::StatusOr<StatedTime> Settle(SpelledDate date, const Cell& cell);
  absl::StatusOr<StatedTime> ReadNumber(const Cell& where);
  absl::StatusOr<absl::TimeZone> ZoneOf(std::string_view name, absl::CivilSecond civil,
                                        const Cell& cell);
  absl::StatusOr<StatedTime> InZone(absl::CivilSecond civil, const SpelledDate& date,
                                    const Cell& cell);
  absl::StatusOr<DateOrder> OrderOf(const SpelledDate& date, std::string_view text);
  std::optional<DateOrder> FilesDateOrder() const;

  const Table& table_;
  const Header& header_;
  std::vector<const Column*> columns_;
  const ReadOptions& options_;
  NumberReader numbers_;
  std::string unit_;                               // Empty for dates.
  std::optional<std::optional<DateOrder>> order_;  // Once it has been looked for.
  std::map<std::string, std::optional<absl::TimeZone>, std::less<>> named_zones_;
};

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_DATES_H_
