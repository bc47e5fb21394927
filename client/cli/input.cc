#include "client/cli/input.h"

#include <cmath>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/terminal.h"
#include "client/files/circuit_file.h"
#include "client/files/profile_file.h"
#include "core/model/input_limits.h"
#include "core/model/status_macros.h"
#include "core/model/wiring.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

constexpr size_t kMaxNotes = 20;
// A simulation with a measured load goes through each of them.
constexpr Slots kMaxMeasuredSlots{2'000'000};

template <typename T>
absl::StatusOr<T> FromFile(absl::StatusOr<T> read) {
  return read.ok() ? std::move(read) : absl::FailedPreconditionError(read.status().message());
}

absl::StatusOr<std::map<std::string, std::string>> ToMap(const char* flag,
                                                         const std::vector<std::string>& pairs,
                                                         const std::vector<std::string>& fields) {
  std::map<std::string, std::string> map;
  for (const std::string& pair : pairs) {
    const size_t equals = pair.find('=');
    const std::string field = absl::AsciiStrToLower(pair.substr(0, equals));
    if (equals == std::string::npos || equals + 1 == pair.size() ||
        std::ranges::count(fields, field) == 0) {
      return absl::InvalidArgumentError(
          absl::StrCat(flag, " takes FIELD=VALUE, where the field is one of ",
                       absl::StrJoin(fields, ", "), "; not \"", pair, "\""));
    }
    map[field] = pair.substr(equals + 1);
  }
  return map;
}

void WarnOf(const std::string& path, const std::vector<std::string>& notes) {
  for (size_t i = 0; i < std::min(notes.size(), kMaxNotes); ++i) Warn(path + ": " + notes[i]);
  if (notes.size() > kMaxNotes)
    Warn(absl::StrCat(path, ": and ", notes.size() - kMaxNotes, " more like these"));
}

absl::Status MayBeKilowatts(const std::string& text) {
  return absl::InvalidArgumentError(
      absl::StrCat(text, " may be kW or W; write ", text, "kW or ", text, "W"));
}

// Finds before the work what would fail after it, or destroy an input.
absl::Status CheckOutputs(const FileArguments& arguments) {
  std::vector<std::string> inputs = {arguments.path, arguments.profile, arguments.circuits,
                                     arguments.measured_load};
  for (const auto& [kind, source] : arguments.series) inputs.push_back(source);
  for (const std::filesystem::path output : {arguments.output, arguments.plot}) {
    std::error_code error;
    if (output.has_parent_path() && !std::filesystem::is_directory(output.parent_path(), error)) {
      return absl::FailedPreconditionError("cannot write " + output.string() +
                                           ": there is no such folder");
    }
    for (const std::string& input : inputs) {
      if (std::filesystem::is_regular_file(output, error) &&
          std::filesystem::equivalent(output, input, error)) {
        return absl::InvalidArgumentError(output.string() +
                                          " is an input, and would be overwritten");
      }
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Grid> ToGrid(const CostArguments& arguments) {
  Grid grid;
  if (!arguments.objective.empty()) {
    GRIDLEVEL_TRY_ASSIGN(grid.objective, ParseObjective(arguments.objective));
  }
  grid.cost.alpha = arguments.alpha.value_or(grid.cost.alpha);
  grid.cost.flatness_weight = arguments.flatness_weight.value_or(grid.cost.flatness_weight);
  if (!arguments.price_weight.empty()) {
    GRIDLEVEL_TRY_ASSIGN(grid.cost.price_weight,
                         WattsFlag("--price-weight", arguments.price_weight));
  }
  GRIDLEVEL_TRY(CheckCostModel(grid.cost));
  return grid;
}

absl::Status CheckMeetsRequests(const std::string& source, const files::SeriesFile& file,
                                const Input& input) {
  const TimedSeries& series = file.series;
  const SlotRange horizon = Horizon(input.problem.jobs);
  const bool apart =
      series.front().time >= input.timebase.Begin(horizon.end) ||
      (series.size() > 1 && series.back().time + (series.back().time - series.end()[-2].time) <=
                                input.timebase.Begin(horizon.begin));
  if (apart && file.in_slots && !input.file.in_slots) {
    return absl::FailedPreconditionError(
        source +
        ": the series counts in slots and the requests have dates; if its times count from 1970, "
        "pass --unit time=s or time=ms");
  }
  if (apart && !input.problem.jobs.empty())
    Warn(source + ": the series has no point during the requests; do both count in the same time?");
  return absl::OkStatus();
}

absl::Status AddSeries(SeriesKind kind, const std::string& source,
                       const files::ReadOptions& options, Input& input) {
  if (source.empty()) return absl::OkStatus();
  GRIDLEVEL_TRY_ASSIGN(files::SeriesFile file, LoadSeries(kind, source, options));
  GRIDLEVEL_TRY(CheckMeetsRequests(source, file, input));
  SetSeries(kind, file.series, input.timebase, input.problem.grid);
  input.series.emplace_back(kind, std::move(file.series));
  return absl::OkStatus();
}

absl::Status AddMeasuredLoad(const FileArguments& arguments, const files::ReadOptions& options,
                             Input& input) {
  MeteringOptions metering{.timeout = TimeoutForSlots(input.timebase)};
  metering.reserve_quantile = arguments.site.reserve_quantile.value_or(metering.reserve_quantile);
  GRIDLEVEL_TRY_ASSIGN(metering.fallback_load,
                       WattsFlag("--fallback-load", arguments.site.fallback_load));
  GRIDLEVEL_TRY(CheckMeteringOptions(metering));
  if (arguments.measured_load.empty()) return absl::OkStatus();
  GRIDLEVEL_TRY_ASSIGN(const files::SeriesFile file,
                       LoadMeasuredLoad(arguments.measured_load, options));
  GRIDLEVEL_TRY(CheckMeetsRequests(arguments.measured_load, file, input));
  if (const Slots length = Horizon(input.problem.jobs).length(); length > kMaxMeasuredSlots) {
    return absl::FailedPreconditionError(absl::StrCat("the requests span ", length.value,
                                                      " slots; with --measured-load the limit is ",
                                                      kMaxMeasuredSlots.value));
  }
  input.measured = {ToMeasuredLoad(file.series, input.timebase), metering};
  return absl::OkStatus();
}

absl::StatusOr<Fuse> ToMeterFuse(const SiteArguments& arguments) {
  Fuse fuse;
  GRIDLEVEL_TRY_ASSIGN(const Watts total, WattsFlag("--meter-capacity", arguments.meter_capacity));
  GRIDLEVEL_TRY_ASSIGN(const Watts on_phase,
                       WattsFlag("--meter-phase-capacity", arguments.meter_phase_capacity));
  if (total > Watts(0)) fuse.capacity = total;
  if (on_phase > Watts(0)) fuse.phase_capacity = on_phase;
  return fuse;
}

void WarnOfUnusedCircuits(const FileArguments& arguments, const Input& input) {
  const auto is_on_one = [](const Job& job) { return job.outlet.circuit != kZoneItself; };
  if (arguments.circuits.empty() || std::ranges::any_of(input.problem.jobs, is_on_one)) return;
  Warn(arguments.path +
       ": no request is on a circuit; give the file a circuit column, or a meter column and the "
       "circuits their meters");
}

}  // namespace

absl::StatusOr<files::ReadOptions> ToReadOptions(const ReadingArguments& arguments) {
  files::ReadOptions options{.encoding = arguments.encoding};
  if (!arguments.slot.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const absl::Duration slot,
                         ForFlag("--slot", ParseDuration(arguments.slot)));
    GRIDLEVEL_TRY(CheckSlotLength(slot));
    options.timebase = Timebase(slot);
  }
  if (!arguments.timezone.empty() &&
      !absl::LoadTimeZone(arguments.timezone, &options.timezone.emplace())) {
    return absl::InvalidArgumentError("--timezone: there is no zone \"" + arguments.timezone +
                                      "\"; write it like Europe/Berlin");
  }
  if (!arguments.date.empty() && (!absl::ParseCivilTime(arguments.date, &options.date.emplace()) ||
                                  arguments.date.size() != 10)) {
    return absl::InvalidArgumentError("--date takes a day, such as 2026-05-01");
  }
  if (!arguments.date_order.empty()) {
    options.date_order =
        arguments.date_order == "dmy" ? files::DateOrder::kDayFirst : files::DateOrder::kMonthFirst;
  }
  if (!arguments.decimal.empty()) options.decimal_mark = arguments.decimal == "comma" ? ',' : '.';
  GRIDLEVEL_TRY_ASSIGN(options.columns, ToMap("--column", arguments.columns, {"id",
                                                                              "release",
                                                                              "deadline",
                                                                              "duration",
                                                                              "power",
                                                                              "energy",
                                                                              "profile",
                                                                              "date",
                                                                              "actual_departure",
                                                                              "actual_duration",
                                                                              "actual_energy",
                                                                              "best_effort",
                                                                              "meter",
                                                                              "circuit",
                                                                              "phases",
                                                                              "measured-load",
                                                                              "time",
                                                                              "end",
                                                                              "price",
                                                                              "base-load",
                                                                              "capacity"}));
  GRIDLEVEL_TRY_ASSIGN(options.units, ToMap("--unit", arguments.units,
                                            {"time", "duration", "power", "energy", "price",
                                             "base-load", "capacity", "measured-load"}));
  return options;
}

absl::StatusOr<files::SeriesFile> LoadSeries(SeriesKind kind, const std::string& source,
                                             const files::ReadOptions& options) {
  double constant = 0;
  const bool is_constant =
      kind == SeriesKind::kPrice ? absl::SimpleAtod(source, &constant) : ParsePower(source).ok();
  if (!is_constant) {
    GRIDLEVEL_TRY_ASSIGN(files::SeriesFile file,
                         FromFile(files::ReadSeries(kind, source, options)));
    WarnOf(source, file.notes);
    return file;
  }
  if (kind != SeriesKind::kPrice) {
    GRIDLEVEL_TRY_ASSIGN(constant, PowerFlag(source));
  }
  const TimedSeries series = {{kAlways, constant}};
  if (!CheckSeries(kind, series).ok())
    return absl::InvalidArgumentError(source + " is out of range");
  return files::SeriesFile{series};
}

absl::StatusOr<double> PowerFlag(const std::string& text) {
  double bare = 0;
  if (absl::SimpleAtod(text, &bare) && bare != std::floor(bare)) return MayBeKilowatts(text);
  return ParsePower(text);
}

absl::StatusOr<Watts> WattsFlag(const std::string& flag, const std::string& text) {
  if (text.empty()) return Watts(0);
  GRIDLEVEL_TRY_ASSIGN(const double watts, ForFlag(flag, PowerFlag(text)));
  if (watts >= 0 && watts <= static_cast<double>(kMaxPower.value)) return files::ToWatts(watts);
  return absl::InvalidArgumentError(flag + " must be 0 W to 100 GW");
}

absl::StatusOr<std::shared_ptr<const CircuitTree>> LoadCircuits(const std::string& path,
                                                                const files::ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(const files::CircuitFile file, FromFile(files::ReadCircuits(path, options)));
  WarnOf(path, file.notes);
  return file.tree;
}

absl::StatusOr<files::SeriesFile> LoadMeasuredLoad(const std::string& source,
                                                   files::ReadOptions options) {
  for (auto* flags : {&options.columns, &options.units}) {
    if (flags->contains("measured-load")) (*flags)["base-load"] = flags->at("measured-load");
  }
  return LoadSeries(SeriesKind::kBaseLoad, source, options);
}

void CompleteGrid(Input& input) {
  Grid& grid = input.problem.grid;
  Wire(input.circuits, input.meter_fuse, {}, grid);
  if (!input.measured) return;
  const MeasuredLoad& measured = input.measured->load;
  const StepSeries<Watts>& stated = input.measured->stated_base_load = grid.base_load;
  grid.base_load = StepSeries(stated.initial());
  for (Slot slot(-kEndOfTime.value); slot < kEndOfTime;
       slot = std::min(stated.NextChange(slot), measured.NextChange(slot))) {
    grid.base_load.Append(slot, measured.At(slot).value_or(stated.At(slot)));
  }
}

absl::StatusOr<TimedStages> LoadProfile(const std::string& source,
                                        const files::ReadOptions& options) {
  std::error_code error;
  if (source.find('@') == std::string::npos || std::filesystem::exists(source, error))
    return FromFile(files::ReadProfile(source, options));
  const files::Table no_table;
  files::NumberReader numbers(no_table, {}, {}, options);
  return ForFlag("--profile", files::ParseStages(source, numbers, false));
}

absl::StatusOr<Input> LoadInput(const FileArguments& arguments, Facts facts,
                                std::shared_ptr<const CircuitTree> default_circuits) {
  GRIDLEVEL_TRY(CheckOutputs(arguments));
  files::RequestOptions options{.reads_visits = facts == Facts::kAsLived,
                                .best_effort = arguments.best_effort};
  GRIDLEVEL_TRY_ASSIGN(options.read, ToReadOptions(arguments.reading));
  Input input{.timebase = options.read.timebase};
  GRIDLEVEL_TRY_ASSIGN(input.problem.grid, ToGrid(arguments.cost));
  input.circuits = std::move(default_circuits);
  if (!arguments.circuits.empty()) {
    GRIDLEVEL_TRY_ASSIGN(input.circuits, LoadCircuits(arguments.circuits, options.read));
  }
  GRIDLEVEL_TRY_ASSIGN(input.meter_fuse, ToMeterFuse(arguments.site));
  options.numbers_meters = input.meter_fuse.limits();
  if (options.numbers_meters || input.circuits->size() > 1) options.circuits = input.circuits;
  if (!arguments.power.empty()) {
    GRIDLEVEL_TRY_ASSIGN(options.default_watts, ForFlag("--power", PowerFlag(arguments.power)));
    const Watts power = files::ToWatts(*options.default_watts);
    if (auto invalid = CheckStagePower(power, power))
      return absl::InvalidArgumentError("--power: " + invalid->message);
  }
  if (!arguments.profile.empty()) {
    GRIDLEVEL_TRY_ASSIGN(options.default_profile, LoadProfile(arguments.profile, options.read));
  }
  GRIDLEVEL_TRY_ASSIGN(input.file, FromFile(files::ReadRequests(arguments.path, options)));
  if (!input.file.in_slots && files::PlainInteger(arguments.power)) {
    return absl::InvalidArgumentError(
        absl::StrCat("--power: ", MayBeKilowatts(arguments.power).message()));
  }
  WarnOf(arguments.path, input.file.notes);
  input.problem.jobs = std::move(input.file.jobs);
  for (const auto& [kind, source] : arguments.series) {
    GRIDLEVEL_TRY(AddSeries(kind, source, options.read, input));
  }
  GRIDLEVEL_TRY(AddMeasuredLoad(arguments, options.read, input));
  WarnOfUnusedCircuits(arguments, input);
  CompleteGrid(input);
  return input;
}

}  // namespace gridlevel::cli
