#include "client/cli/series_input.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/terminal.h"
#include "client/files/units.h"
#include "core/model/input_limits.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

using files::Quantity;

constexpr size_t kMaxNotes = 20;

bool Exists(const std::string& path) {
  std::error_code error;
  return std::filesystem::exists(path, error);
}

// A file of that name comes first.
std::optional<files::Rating> RatingIn(const std::string& source) {
  return Exists(source) ? std::nullopt : files::ParseRating(source);
}

double ExplainedWatts(const files::Rating& rating, const std::string& source, double volts) {
  const double watts = files::RatedWatts(rating, volts);
  const std::string how =
      rating.unit.quantity == Quantity::kApparentPower
          ? ", at a power factor of 1"
          : absl::StrCat(" at ", volts, " V",
                         rating.phases == 1 ? " on one phase" : " over all phases together",
                         "; --voltage sets another");
  Warn(absl::StrCat(source, " is taken as ", PowerText(watts), how));
  return watts;
}

absl::StatusOr<files::SeriesFile> LoadFile(SeriesKind kind, const std::string& path,
                                           const files::ReadOptions& options) {
  if (absl::ascii_isdigit(path[0]) && path.find_first_of("/_-") == std::string::npos &&
      !Exists(path) && kind != SeriesKind::kPrice) {
    return absl::FailedPreconditionError(
        absl::StrCat("there is no file ", path, ", and it is no constant such as 11kW",
                     kind == SeriesKind::kCapacity ? ", 3x25A or 17kVA" : ""));
  }
  GRIDLEVEL_TRY_ASSIGN(files::SeriesFile file, FromFile(files::ReadSeries(kind, path, options)));
  WarnOf(path, file.notes);
  return file;
}

// From the first time in `range` with a value to the last. A last value with no end counts for as
// long as the one before it.
std::optional<TimeRange> KnownPart(const TimedSeries& series, TimeRange range) {
  const TimedSeries part = OnlyIn(range, WithEnd(SeriesKind::kPrice, series));
  if (part.empty()) return std::nullopt;
  return TimeRange{part.front().time, part.back().time};
}

std::string Elsewhere(SeriesKind kind, bool begins_late, bool last_holds) {
  if (kind == SeriesKind::kPrice) return "the rest counts at its highest price";
  const std::string unknown =
      kind == SeriesKind::kCapacity ? "there is no limit" : "no load is counted";
  if (!last_holds) return unknown + " in the rest";
  return (begins_late ? unknown + " before that, and " : "") + "its last value holds on";
}

}  // namespace

void WarnOf(const std::string& path, const std::vector<std::string>& notes) {
  for (size_t i = 0; i < std::min(notes.size(), kMaxNotes); ++i) Warn(path + ": " + notes[i]);
  if (notes.size() > kMaxNotes)
    Warn(absl::StrCat(path, ": and ", notes.size() - kMaxNotes, " more like these"));
}

absl::Status MayBeKilowatts(const std::string& text) {
  return absl::InvalidArgumentError(
      absl::StrCat(text, " may be kW or W; write ", text, "kW or ", text, "W"));
}

absl::StatusOr<double> PowerFlag(const std::string& text) {
  double bare = 0;
  if (absl::SimpleAtod(text, &bare) && bare != std::floor(bare)) return MayBeKilowatts(text);
  return ParsePower(text);
}

bool IsConstant(SeriesKind kind, const std::string& source) {
  double price = 0;
  if (kind == SeriesKind::kPrice) return absl::SimpleAtod(source, &price);
  return ParsePower(source).ok() || (kind == SeriesKind::kCapacity && RatingIn(source));
}

absl::StatusOr<files::SeriesFile> LoadSeries(SeriesKind kind, const std::string& source,
                                             const files::ReadOptions& options) {
  if (!IsConstant(kind, source)) return LoadFile(kind, source, options);
  double constant = 0;
  if (const std::optional<files::Rating> rating = RatingIn(source)) {
    constant = ExplainedWatts(*rating, source, options.volts);
  } else if (kind != SeriesKind::kPrice || !absl::SimpleAtod(source, &constant)) {
    GRIDLEVEL_TRY_ASSIGN(constant, PowerFlag(source));
  }
  if (!IsInRange(kind, constant)) return absl::InvalidArgumentError(source + " is out of range");
  return files::SeriesFile{{{kAlways, constant}}};
}

absl::StatusOr<TimedSeries> SeriesDuring(const RequestsTime& time, SeriesKind kind,
                                         const std::string& source,
                                         const files::ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(files::SeriesFile file, LoadSeries(kind, source, options));
  const TimeRange range{time.timebase.Begin(time.horizon.begin),
                        time.timebase.Begin(time.horizon.end)};
  if (file.repetition) {
    const double days = absl::FDivDuration(range.end - range.begin, absl::Hours(24)) + 3;
    if (days * static_cast<double>(file.repetition->points.size()) > kMaxSeriesPoints ||
        range.begin < kAlways || range.end > kForEver)
      return absl::FailedPreconditionError(
          source + ": the requests span too long a time to repeat it daily");
    Warn(source + ": its times of day repeat daily, in " + file.repetition->time_zone);
    return Unrolled(kind, *file.repetition, range);
  }
  if (range.begin >= range.end) return std::move(file.series);

  const std::optional<TimeRange> known = KnownPart(file.series, range);
  if (!known && file.in_slots && !time.in_slots) {
    return absl::FailedPreconditionError(source +
                                         ": the series counts in slots and the requests have "
                                         "dates; if its times count from 1970, pass " +
                                         options.Choices("--unit", "time", {"s", "ms"}));
  }
  const auto text = [&](TimeRange part) {
    const auto one = [&](absl::Time moment) {
      return time.in_slots ? absl::StrCat("slot ", time.timebase.Floor(moment).value)
                           : TimeText(moment, time.timezone);
    };
    return one(part.begin) + " to " + one(part.end);
  };
  if (!known) {
    Warn(absl::StrCat(source, ": the series has no point during the requests, from ", text(range),
                      "; do both count in the same time?"));
  } else if (known->begin > range.begin || known->end < range.end) {
    Warn(absl::StrCat(source, ": the series covers only ", text(*known), " of the requests' time, ",
                      text(range), "; ",
                      Elsewhere(kind, known->begin > range.begin,
                                known->end < range.end && file.series.back().value)));
  }
  return std::move(file.series);
}

}  // namespace gridlevel::cli
