#include "client/bridges/openadr/iso_time.h"

#include <cmath>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "core/model/input_limits.h"

namespace gridlevel::openadr {
namespace {

constexpr size_t kLongestQuote = 60;
// Far beyond any event, and far short of an overflow.
constexpr double kMostMonths = 12 * 20'000;

// Takes a number off the front of `rest` if `unit` follows it, and otherwise gives zero.
double TakeCount(absl::string_view& rest, char unit) {
  const size_t end = rest.find_first_not_of("0123456789.");
  double count = 0;
  if (end == absl::string_view::npos || rest[end] != unit ||
      !absl::SimpleAtod(rest.substr(0, end), &count))
    return 0;
  rest.remove_prefix(end + 1);
  return count;
}

}  // namespace

absl::Time IsoDuration::After(absl::Time start) const {
  if (start >= kForEver) return absl::InfiniteFuture();
  absl::Time end = start;
  if (months > 0) {
    const absl::CivilSecond from = absl::ToCivilSecond(start, absl::UTCTimeZone());
    end = absl::FromCivil(absl::CivilSecond(from.year(), from.month() + months, from.day(),
                                            from.hour(), from.minute(), from.second()),
                          absl::UTCTimeZone());
  }
  return end + rest >= kForEver ? absl::InfiniteFuture() : end + rest;
}

absl::StatusOr<IsoDuration> ParseIsoDuration(const std::string& text) {
  absl::string_view rest = text;
  IsoDuration duration{.is_negative = absl::ConsumePrefix(&rest, "-")};
  const bool has_count = absl::ConsumePrefix(&rest, "P") && !rest.empty() && rest != "T";
  double months = 12 * TakeCount(rest, 'Y');
  months += TakeCount(rest, 'M');
  duration.rest += absl::Hours(7 * 24 * TakeCount(rest, 'W'));
  duration.rest += absl::Hours(24 * TakeCount(rest, 'D'));
  if (absl::ConsumePrefix(&rest, "T")) {
    duration.rest += absl::Hours(TakeCount(rest, 'H'));
    duration.rest += absl::Minutes(TakeCount(rest, 'M'));
    duration.rest += absl::Seconds(TakeCount(rest, 'S'));
  } else if (rest == "0S") {
    rest = "";  // The User Guide writes "P0S".
  }
  if (!has_count || !rest.empty() || months != std::floor(months))
    return absl::InvalidArgumentError("\"" + text.substr(0, kLongestQuote) +
                                      "\" is not a duration such as PT15M");
  duration.months = static_cast<int64_t>(std::min(months, kMostMonths));
  return duration;
}

absl::StatusOr<absl::Time> ParseIsoTime(const std::string& text) {
  if (text.starts_with("0001-01-01")) return kAlways;
  absl::Time time;
  if (absl::ParseTime(absl::RFC3339_full, text, &time, nullptr) && time > kAlways &&
      time < absl::InfiniteFuture())
    return time;
  return absl::InvalidArgumentError(
      "\"" + text.substr(0, kLongestQuote) +
      "\" is not a time with an offset, such as 2027-01-04T18:00:00Z");
}

}  // namespace gridlevel::openadr
