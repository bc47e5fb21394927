#include "client/cli/input.h"

#include <filesystem>

#include "absl/strings/str_cat.h"
#include "client/cli/series_names.h"
#include "client/cli/terminal.h"
#include "client/files/circuit_file.h"
#include "client/files/profile_file.h"
#include "core/model/input_limits.h"
#include "core/model/status_macros.h"
#include "core/model/wiring.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

// A simulation with a measured load goes through each of them.
constexpr Slots kMaxMeasuredSlots{2'000'000};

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
  if (!arguments.billing_period.empty()) {
    GRIDLEVEL_TRY_ASSIGN(grid.billing_period, ParseBillingPeriod(arguments.billing_period));
    if (grid.billing_period.is_set() && grid.objective != Objective::kPeak)
      return absl::InvalidArgumentError("--billing-period needs --objective peak");
  }
  GRIDLEVEL_TRY(CheckCostModel(grid.cost));
  return grid;
}

std::vector<std::string> NamesOfFiles(const FileArguments& arguments) {
  std::vector<std::string> names = {kRequestsFile};
  for (const auto& [kind, source] : arguments.series) {
    if (!source.empty() && !IsConstant(kind, source)) names.push_back(SeriesName(kind));
  }
  if (!arguments.measured_load.empty()) names.emplace_back(kMeasuredLoadFile);
  if (!arguments.circuits.empty()) names.emplace_back("circuits");
  return names;
}

RequestsTime TimeOf(const Input& input) {
  return {Horizon(input.problem.jobs), input.timebase, input.file.in_slots, input.file.timezone};
}

absl::Status AddSeries(const FileArguments& arguments, FileSet& all, Input& input) {
  for (const auto& [kind, source] : arguments.series) {
    if (source.empty()) continue;
    GRIDLEVEL_TRY_ASSIGN(const files::ReadOptions options,
                         ToReadOptions(arguments.reading, SeriesName(kind), &all));
    GRIDLEVEL_TRY_ASSIGN(TimedSeries series, SeriesDuring(TimeOf(input), kind, source, options));
    SetSeries(kind, series, input.timebase, input.problem.grid);
    input.series.emplace_back(kind, std::move(series));
  }
  return absl::OkStatus();
}

absl::Status AddMeasuredLoad(const FileArguments& arguments, FileSet& all, Input& input) {
  MeteringOptions metering{.timeout = TimeoutForSlots(input.timebase)};
  metering.reserve_quantile = arguments.site.reserve_quantile.value_or(metering.reserve_quantile);
  GRIDLEVEL_TRY_ASSIGN(metering.fallback_load,
                       WattsFlag("--fallback-load", arguments.site.fallback_load));
  GRIDLEVEL_TRY(CheckMeteringOptions(metering));
  if (arguments.measured_load.empty()) return absl::OkStatus();

  if (const Slots length = Horizon(input.problem.jobs).length(); length > kMaxMeasuredSlots) {
    return absl::FailedPreconditionError(absl::StrCat("the requests span ", length.value,
                                                      " slots; with --measured-load the limit is ",
                                                      kMaxMeasuredSlots.value));
  }
  GRIDLEVEL_TRY_ASSIGN(const files::ReadOptions options,
                       ToReadOptions(arguments.reading, kMeasuredLoadFile, &all));
  GRIDLEVEL_TRY_ASSIGN(const TimedSeries series, SeriesDuring(TimeOf(input), SeriesKind::kBaseLoad,
                                                              arguments.measured_load, options));
  input.measured = {ToMeasuredLoad(series, input.timebase), metering};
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
  return ForFlag("--profile", files::ParseStages(source, options));
}

absl::StatusOr<Input> LoadInput(const FileArguments& arguments, Facts facts,
                                std::shared_ptr<const CircuitTree> default_circuits) {
  GRIDLEVEL_TRY(CheckOutputs(arguments));
  files::RequestOptions options{.reads_visits = facts == Facts::kAsLived,
                                .best_effort = arguments.best_effort};
  FileSet all{NamesOfFiles(arguments)};
  GRIDLEVEL_TRY_ASSIGN(options.read, ToReadOptions(arguments.reading, kRequestsFile, &all));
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
  GRIDLEVEL_TRY(AddSeries(arguments, all, input));
  GRIDLEVEL_TRY(AddMeasuredLoad(arguments, all, input));
  GRIDLEVEL_TRY(all.shared.CheckEachSuitsSomeFile());
  WarnOfUnusedCircuits(arguments, input);
  CompleteGrid(input);
  return input;
}

}  // namespace gridlevel::cli
