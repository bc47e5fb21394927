#include "client/files/tariff.h"

#include <algorithm>

namespace gridlevel::files {

absl::StatusOr<Repetition> ToRepetition(const TimedSeries& series, int days,
                                        absl::TimeZone timezone) {
  Repetition repetition{.days = days, .time_zone = timezone.name()};
  const int64_t round = int64_t{86'400} * days;
  const absl::CivilSecond first = absl::ToCivilSecond(series.front().time, timezone);
  for (const auto& [time, value] : series) {
    const absl::CivilSecond civil = absl::ToCivilSecond(time, timezone);
    if (civil - first == round && (!value || value == series.front().value)) break;
    if (civil - first >= round) {
      return absl::FailedPreconditionError(
          days == 1 ? "the values span more than one day, so they cannot repeat daily"
                    : "the values span more than one week, so they cannot repeat weekly");
    }
    const int64_t offset = (civil - absl::CivilSecond(kPlainMonday)) % round;
    repetition.points.push_back({absl::Seconds((offset + round) % round), value});
  }
  std::ranges::sort(repetition.points, {}, &Repetition::Point::offset);
  return repetition;
}

}  // namespace gridlevel::files
