// Values for the times of a day or a week, which come again.

#ifndef GRIDLEVEL_CLIENT_FILES_TARIFF_H_
#define GRIDLEVEL_CLIENT_FILES_TARIFF_H_

#include "absl/status/statusor.h"
#include "client/files/header.h"
#include "core/model/series_edits.h"

namespace gridlevel::files {

// For times of day without a date: a Monday, in a week in which no clocks change.
inline constexpr absl::CivilDay kPlainMonday(2024, 1, 8);

// An error if a column gives the rows to some days only.
absl::Status CheckIsForEveryDay(const Header& header, const ReadOptions& options);

// `series` is one round of `days`, from any time of the day or week.
absl::StatusOr<Repetition> ToRepetition(const TimedSeries& series, int days,
                                        absl::TimeZone timezone);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_TARIFF_H_
