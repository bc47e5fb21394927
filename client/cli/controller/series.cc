// series set, add, show and clear.

#include <algorithm>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/controller/commands.h"
#include "client/cli/controller/remote.h"
#include "client/cli/controller/settings.h"
#include "client/cli/series_names.h"
#include "client/cli/terminal.h"
#include "client/files/tariff.h"
#include "core/model/status_macros.h"
#include "core/text/moment.h"
#include "core/text/quantities.h"
#include "proto/convert.h"

namespace gridlevel::cli {
namespace {

template <typename Request>
Request ForNamedSeries(const Remote& remote, const SeriesArguments& arguments) {
  auto request = ForSeries<Request>(remote, arguments.kind);
  request.set_circuit(arguments.circuit);
  request.set_source(arguments.source_name);
  return request;
}

std::string NameOf(const Remote& remote, const SeriesArguments& arguments) {
  const std::string from = arguments.source_name.empty() ? "" : " from " + arguments.source_name;
  const std::string of =
      arguments.circuit.empty() ? "zone " + remote.zone : "circuit " + arguments.circuit;
  return Printable(absl::StrCat(SeriesName(arguments.kind), from, " of ", of));
}

absl::StatusOr<TimeRange> ReadRange(const Remote& remote, const SeriesArguments& arguments,
                                    absl::Time now) {
  TimeRange range;
  if (!arguments.until.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const Window window,
                         ParseWindow(arguments.from, arguments.until, now, remote.timezone));
    range = {window.release.value_or(range.begin), window.deadline};
  } else if (!arguments.from.empty()) {
    GRIDLEVEL_TRY_ASSIGN(range.begin,
                         ForFlag("--from", ParseMoment(arguments.from, now, remote.timezone)));
  }
  if (range.begin >= range.end)
    return absl::InvalidArgumentError("--until must be later than --from");
  return range;
}

absl::StatusOr<files::SeriesFile> ReadValues(const Remote& remote, const SeriesArguments& arguments,
                                             const v1::Zone& zone) {
  if (arguments.source.empty()) return files::SeriesFile();
  GRIDLEVEL_TRY_ASSIGN(files::ReadOptions options,
                       ToReadOptions(arguments.reading, SeriesName(arguments.kind)));
  options.timebase = Timebase(FromProto(zone.settings().slot_length()));
  const bool repeats = !arguments.repeat.empty();
  if (repeats && !options.date) options.date = files::kPlainMonday;
  GRIDLEVEL_TRY_ASSIGN(files::SeriesFile file,
                       LoadSeries(arguments.kind, arguments.source, options));
  if (repeats && file.in_slots)
    return absl::FailedPreconditionError("--repeat needs times of day, such as 17:00, or dates");
  if (!repeats && !file.repetition && file.series.size() > 1 &&
      file.series.back().time < FromProto(zone.status().now())) {
    Warn("the whole series lies before the zone's time, " + remote.Text(zone.status().now()));
  }
  return file;
}

// As --repeat asks, or else as the file's times of day do.
absl::StatusOr<std::optional<Repetition>> RepetitionOf(const Remote& remote,
                                                       const SeriesArguments& arguments,
                                                       const files::SeriesFile& file,
                                                       TimeRange range) {
  if (arguments.repeat.empty() && !file.repetition) return std::nullopt;
  const bool is_constant = file.series.size() == 1 && file.series.front().time <= kAlways;
  const int ends = int{!arguments.from.empty()} + int{!arguments.until.empty()};
  if (ends != (is_constant ? 2 : 0)) {
    return absl::InvalidArgumentError(
        "what repeats is a constant with both --from and --until, or a file with neither");
  }
  if (arguments.repeat.empty()) return file.repetition;
  GRIDLEVEL_TRY_ASSIGN(Repetition repetition,
                       files::ToRepetition(OnlyIn(range, file.series),
                                           arguments.repeat == "daily" ? 1 : 7, remote.timezone));
  return repetition;
}

absl::Status Edit(const Remote& remote, const SeriesArguments& arguments, bool keep_rest,
                  const char* verb) {
  if (!arguments.repeat.empty() && arguments.reading.timezone.empty())
    return absl::InvalidArgumentError("--repeat needs --timezone, such as Europe/Berlin or UTC");
  GRIDLEVEL_TRY_ASSIGN(const v1::Zone zone, remote.controller.GetZone(remote.zone));
  GRIDLEVEL_TRY_ASSIGN(const TimeRange range,
                       ReadRange(remote, arguments, FromProto(zone.status().now())));
  GRIDLEVEL_TRY_ASSIGN(const files::SeriesFile file, ReadValues(remote, arguments, zone));
  GRIDLEVEL_TRY_ASSIGN(const std::optional<Repetition> repetition,
                       RepetitionOf(remote, arguments, file, range));
  const TimedSeries& values = file.series;
  auto request = ForNamedSeries<v1::SetSeriesRequest>(remote, arguments);
  request.set_keep_rest(keep_rest);
  std::string detail;
  if (repetition) {
    ToProto(*repetition, request.mutable_repetition());
    detail =
        absl::StrCat(repetition->days == 1 ? ": daily in " : ": weekly in ", repetition->time_zone);
  } else {
    ToProto(values, request.mutable_points());
    if (values.size() > 1) {
      detail = absl::StrCat(": ", values.size(), " points from ", remote.Text(values.front().time),
                            " to ", remote.Text(values.back().time));
    }
    if (range.begin > absl::InfinitePast()) {
      ToProto(range.begin, request.mutable_begin());
      detail += ", only from " + remote.Text(range.begin);
    }
    if (range.end < absl::InfiniteFuture()) {
      ToProto(range.end, request.mutable_end());
      detail += ", until " + remote.Text(range.end);
    }
  }
  GRIDLEVEL_TRY_ASSIGN(const v1::SetSeriesResponse response, remote.controller.Call(request));
  if (remote.json) {
    remote.PrintJson(response);
  } else {
    std::cout << verb << ' ' << NameOf(remote, arguments) << detail;
    PrintEffects(remote, response.moved(), response.notes(), response.zone());
  }
  return absl::OkStatus();
}

std::string OffsetText(const v1::Repetition& repetition, const v1::RepeatingPoint& point) {
  const absl::Time time =
      absl::FromCivil(files::kPlainMonday, absl::UTCTimeZone()) + FromProto(point.offset());
  const std::string format =
      absl::StrCat(repetition.period() == v1::PERIOD_DAY ? "each day" : "each %a", " %H:%M",
                   point.offset().seconds() % 60 == 0 ? "" : ":%S");
  return absl::FormatTime(format, time, absl::UTCTimeZone()) + " in " + repetition.time_zone();
}

void Print(const Remote& remote, const SeriesArguments& arguments,
           const v1::GetSeriesResponse& series) {
  const bool is_price = arguments.kind == SeriesKind::kPrice;
  const auto text = [&](const auto& point) {
    if (!point.has_value())
      return std::string(arguments.kind == SeriesKind::kCapacity ? "no limit" : "unknown");
    return is_price ? absl::StrCat(point.value()) : PowerText(point.value());
  };
  Rows rows = {{"from", is_price ? "price per MWh" : "power"}};
  for (const v1::SeriesPoint& point : series.points()) {
    if (point.has_time() && FromProto(point.time()) == kForEver) continue;
    rows.push_back({point.has_time() ? remote.Text(point.time()) : "always", text(point)});
  }
  for (const v1::RepeatingPoint& point : series.repetition().points())
    rows.push_back({OffsetText(series.repetition(), point), text(point)});
  if (rows.size() > 1) {
    PrintTable(rows);
  } else if (arguments.circuit.empty() && arguments.source_name.empty()) {
    std::cout << "Zone " << remote.zone << " has no " << SeriesName(arguments.kind)
              << (series.others().empty() ? ".\n" : " of its own.\n");
  } else {
    std::cout << "There is no " << NameOf(remote, arguments) << ".\n";
  }
  for (const v1::SeriesName& other : series.others()) {
    const std::string flags =
        absl::StrCat(other.circuit().empty() ? "" : " --circuit ", other.circuit(),
                     other.source().empty() ? "" : " --source ", other.source());
    std::cout << "Also: gridlevel series show " << SeriesName(arguments.kind) << Printable(flags)
              << '\n';
  }
}

}  // namespace

absl::Status ReplaceSeries(const Remote& remote, const SeriesArguments& arguments) {
  if (arguments.source.empty()) return absl::InvalidArgumentError("give a value or a file");
  return Edit(remote, arguments, /*keep_rest=*/false, "Set");
}

absl::Status AddToSeries(const Remote& remote, const SeriesArguments& arguments) {
  if (arguments.source.empty()) return absl::InvalidArgumentError("give a value or a file");
  return Edit(remote, arguments, /*keep_rest=*/true, "Added to");
}

absl::Status ClearSeries(const Remote& remote, const SeriesArguments& arguments) {
  return Edit(remote, arguments, /*keep_rest=*/false, "Cleared");
}

absl::Status ShowSeries(const Remote& remote, const SeriesArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(
      const v1::GetSeriesResponse response,
      remote.controller.Call(ForNamedSeries<v1::GetSeriesRequest>(remote, arguments)));
  if (remote.json) {
    remote.PrintJson(response);
  } else {
    Print(remote, arguments, response);
  }
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
