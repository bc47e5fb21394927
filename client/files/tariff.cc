#include "client/files/tariff.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/files/row_filter.h"

namespace gridlevel::files {

namespace {

constexpr std::string_view kDayWords =
    "mon monday sat saturday sun sunday weekday* weekend* workday*";

}  // namespace

absl::Status CheckIsForEveryDay(const Header& header, const ReadOptions& options) {
  for (size_t index = 0; index < header.headings.size(); ++index) {
    const Heading& heading = header.headings[index];
    const Words words = WordsOf(heading.example);
    const bool is_of_days =
        IsAmong(heading.name, "day days weekday* dayofweek daytype month* season") ||
        HasAny(words, kDayWords);
    const bool is_every_day =
        !heading.varies && (HasAny(words, "all any daily every*") || words == Words{"mon", "sun"});
    if (!is_of_days || words.empty() || is_every_day || IsChosenBy(index, header, options))
      continue;
    return Ambiguous(
        absl::StrCat("the column ", Quoted(heading.text),
                     " names days, while times of day repeat daily; give the rows their dates, "
                     "or take some for every day, as in ",
                     options.Advice("--where", header.NameOf(index), heading.example)));
  }
  return absl::OkStatus();
}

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
