#include "core/model/billing_period.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/model/time_zones.h"

namespace gridlevel {
namespace {

using Length = BillingPeriod::Length;

constexpr std::array<const char*, 5> kLengthNames = {"none", "day", "week", "month", "year"};
constexpr int kDaysInEveryMonth = 28;
constexpr size_t kLongestPeriodText = 100;

absl::Status NoPeriod(const char* why) {
  return absl::InvalidArgumentError(absl::StrCat(
      "the billing period ", why, R"(, as in "month" or "month from 15 in Europe/Berlin")"));
}

// The first day of the period that holds `day`, and that of the next.
std::pair<absl::CivilDay, absl::CivilDay> DaysAround(absl::CivilDay day,
                                                     const BillingPeriod& period) {
  if (period.length == Length::kWeek) {
    const absl::CivilDay next = absl::NextWeekday(day, absl::Weekday::monday);
    return {next - 7, next};
  }
  if (period.length == Length::kMonth) {
    const int shift = period.first_day - 1;
    const absl::CivilMonth month(day - shift);
    return {absl::CivilDay(month) + shift, absl::CivilDay(month + 1) + shift};
  }
  if (period.length == Length::kYear) {
    return {absl::CivilYear(day), absl::CivilYear(day) + 1};
  }
  return {day, day + 1};
}

}  // namespace

SlotRange BillingPeriod::Around(Slot slot, const Timebase& timebase) const {
  const absl::TimeZone timezone = detail::TimeZoneNamed(time_zone).value_or(absl::UTCTimeZone());
  const auto [first, next] = DaysAround(absl::ToCivilDay(timebase.Begin(slot), timezone), *this);
  // Where clocks go back over midnight, a day can begin before the last one is over.
  return {std::min(slot, timebase.Ceil(absl::FromCivil(first, timezone))),
          std::max(slot + Slots(1), timebase.Ceil(absl::FromCivil(next, timezone)))};
}

absl::StatusOr<BillingPeriod> ParseBillingPeriod(std::string_view text) {
  absl::StatusOr<BillingPeriod> period = detail::ParseStoredBillingPeriod(text);
  if (period.ok() && !detail::TimeZoneNamed(period->time_zone))
    return NoPeriod("needs a known time zone");
  return period;
}

absl::StatusOr<BillingPeriod> detail::ParseStoredBillingPeriod(std::string_view text) {
  if (text.size() > kLongestPeriodText) return NoPeriod("must be short");
  const std::vector<std::string> words = absl::StrSplit(std::string(text), ' ', absl::SkipEmpty());
  const auto* const name = std::ranges::find(kLengthNames, words.empty() ? "" : words[0]);
  if (name == kLengthNames.end()) return NoPeriod("must be none, day, week, month or year");
  BillingPeriod period{.length = static_cast<Length>(name - kLengthNames.begin())};

  size_t next = 1;
  if (next + 1 < words.size() && words[next] == "from") {
    if (period.length != Length::kMonth)
      return NoPeriod("can have a first day only if it is a month");
    const bool is_number = absl::SimpleAtoi(words[next + 1], &period.first_day);
    if (!is_number || period.first_day < 1 || period.first_day > kDaysInEveryMonth)
      return NoPeriod("must begin on a day from 1 to 28");
    next += 2;
  }
  if (next + 1 < words.size() && words[next] == "in" && period.is_set()) {
    period.time_zone = words[next + 1];
    next += 2;
  }
  if (next < words.size()) return NoPeriod("can go on only with a first day and then a time zone");
  return period;
}

std::string BillingPeriodText(const BillingPeriod& period) {
  std::string text = kLengthNames.at(static_cast<size_t>(period.length));
  if (period.first_day != 1) absl::StrAppend(&text, " from ", period.first_day);
  if (period.is_set()) absl::StrAppend(&text, " in ", period.time_zone);
  return text;
}

}  // namespace gridlevel
