// generate.

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/files/commands.h"
#include "client/cli/terminal.h"
#include "client/files/table.h"
#include "core/model/status_macros.h"
#include "core/synthetic/neighbourhood.h"
#include "core/synthetic/workplace.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

struct Format {
  // Slot 0 is the first midnight.
  std::string Time(absl::Time time) const {
    return in_slots ? absl::StrCat(timebase.Floor(time - offset).value) : TimeText(time, timezone);
  }

  std::string Length(absl::Duration length) const {
    return in_slots ? absl::StrCat(timebase.Ceil(length).value)
                    : absl::StrCat(absl::ToInt64Minutes(length), "m");
  }

  bool in_slots;
  Timebase timebase;
  absl::TimeZone timezone;
  absl::Duration offset;
};

std::string RequestsInDates(const Neighbourhood& made, const Format& format) {
  std::string csv = "id,release,deadline,duration,power,profile\n";
  for (const auto& [id, request] : made.requests) {
    const char* between = request.stages.size() == 1 ? "," : "@";
    const std::string load =
        absl::StrJoin(request.stages, " ", [&](std::string* out, const TimedStage& stage) {
          absl::StrAppend(out, absl::ToInt64Minutes(stage.duration), "m", between,
                          stage.power.value, "W");
        });
    absl::StrAppend(&csv, id, ",", format.Time(request.release), ",", format.Time(request.deadline),
                    request.stages.size() == 1 ? "," + load + "," : ",,," + load, "\n");
  }
  return csv;
}

// Rectangles of the same energy, so that tools which know only the five columns can read them.
std::string RequestsInSlots(const Neighbourhood& made, const Format& format) {
  std::string csv = "id,release,deadline,duration,power\n";
  for (const auto& [id, request] : made.requests) {
    const PowerProfile profile = ToProfile(request.stages, format.timebase);
    const Slot release = format.timebase.Ceil(request.release - format.offset);
    const Slot deadline = std::max(format.timebase.Floor(request.deadline - format.offset),
                                   release + profile.duration());
    absl::StrAppend(
        &csv, id, ",", release.value, ",", deadline.value, ",", profile.duration().value, ",",
        std::llround(profile.energy() / static_cast<double>(profile.duration().value)), "\n");
  }
  return csv;
}

absl::Status WriteWorkplace(const WorkplaceOptions& options, const std::string& path,
                            const Format& format) {
  const std::vector<SyntheticVisit> visits = GenerateWorkplace(options);
  std::string csv = "id,meter,release,deadline,duration,power,actual_departure,actual_duration\n";
  for (const auto& [id, meter, request, departure, need] : visits) {
    absl::StrAppend(&csv, id, ",", meter, ",", format.Time(request.release), ",",
                    format.Time(request.deadline), ",", format.Length(request.duration()), ",",
                    request.stages[0].power.value, format.in_slots ? "," : "W,",
                    format.Time(departure), ",", format.Length(need), "\n");
  }
  GRIDLEVEL_TRY(files::WriteBytes(path, csv));
  Warn(absl::StrCat("generated ", visits.size(), " synthetic requests of ", options.drivers,
                    " drivers over ", options.days, " days"));
  return absl::OkStatus();
}

absl::Status WriteSeries(const std::string& path, const char* header, const TimedSeries& series,
                         const Format& format) {
  if (path.empty()) return absl::OkStatus();
  std::string csv = absl::StrCat("time,", header, "\n");
  std::string previous;
  for (const TimedPoint& point : series) {
    const std::string time = format.Time(point.time);
    if (std::exchange(previous, time) != time)
      absl::StrAppend(&csv, time, ",", std::llround(*point.value), "\n");
  }
  return files::WriteBytes(path, csv);
}

}  // namespace

absl::Status Generate(const GenerateArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const files::ReadOptions reading, ToReadOptions(arguments.reading));
  NeighbourhoodOptions options{arguments.seed, arguments.homes, arguments.days, arguments.requests};
  options.timezone = reading.timezone.value_or(absl::UTCTimeZone());
  if (!arguments.start.empty() &&
      (!absl::ParseCivilTime(arguments.start, &options.first_day) ||
       options.first_day.year() < 1900 || options.first_day.year() > 8000)) {
    return absl::InvalidArgumentError("--start takes a date, such as 2027-01-04");
  }
  // A home asks about 1.4 times a day, and a driver at most once.
  const int64_t daily = arguments.drivers > 0 ? arguments.drivers : arguments.homes * 3 / 2;
  if (std::cmp_greater_equal(arguments.requests > 0 ? arguments.requests : daily * arguments.days,
                             files::kMaxRows)) {
    return absl::InvalidArgumentError(absl::StrCat("that would be more than the ", files::kMaxRows,
                                                   " rows that a file may have"));
  }
  const Format format{arguments.slots, reading.timebase, options.timezone,
                      absl::FromCivil(options.first_day, options.timezone) - absl::UnixEpoch()};
  if (arguments.drivers > 0) {
    return WriteWorkplace(
        {options.seed, arguments.drivers, options.days, options.first_day, options.timezone},
        arguments.output, format);
  }
  const Neighbourhood made = GenerateNeighbourhood(options);
  GRIDLEVEL_TRY(files::WriteBytes(arguments.output, arguments.slots
                                                        ? RequestsInSlots(made, format)
                                                        : RequestsInDates(made, format)));
  GRIDLEVEL_TRY(WriteSeries(arguments.base_load, arguments.slots ? "power" : "power (W)",
                            made.base_load, format));
  GRIDLEVEL_TRY(WriteSeries(arguments.prices, "price", made.prices, format));
  Warn(absl::StrCat("generated ", made.requests.size(), " synthetic requests of ", made.homes,
                    " homes over ", arguments.days, " days"));
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
