#include "client/replay/replay.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/controller/remote.h"
#include "client/cli/controller/settings.h"
#include "client/cli/report.h"
#include "core/model/status_macros.h"
#include "core/text/moment.h"
#include "core/text/quantities.h"
#include "proto/convert.h"

namespace gridlevel::cli {
namespace {

TimedSeries Shifted(TimedSeries series, absl::Duration shift) {
  for (TimedPoint& point : series)
    point.time = point.time <= kAlways ? kAlways : point.time + shift;
  return series;
}

// What the file is read with, where no flag says otherwise.
void TakeZonesSettings(const v1::ZoneSettings& settings, FileArguments& file) {
  const auto unless_given = [](std::string& flag, const std::string& value) {
    if (flag.empty()) flag = value;
  };
  unless_given(file.reading.slot, DurationText(FromProto(settings.slot_length())));
  unless_given(file.site.meter_capacity, absl::StrCat(settings.meter_capacity_watts()));
  unless_given(file.site.meter_phase_capacity, absl::StrCat(settings.meter_phase_capacity_watts()));
}

absl::StatusOr<std::shared_ptr<const CircuitTree>> ZonesCircuits(const Remote& remote,
                                                                 const v1::Zone& zone) {
  if (zone.status().circuits() == 0) return CircuitTree::Empty();
  GRIDLEVEL_TRY_ASSIGN(const v1::ListCircuitsResponse listed, FetchCircuits(remote));
  CircuitMessages circuits;
  for (const v1::CircuitStatus& status : listed.circuits()) *circuits.Add() = status.circuit();
  return CircuitTree::Make(FromProto(circuits));
}

absl::Status ShareCircuits(const Remote& remote, const Input& input) {
  if (input.circuits->size() == 1) return absl::OkStatus();
  std::vector<Circuit> circuits = input.circuits->circuits();
  for (const Job& job : input.problem.jobs) {
    if (job.outlet.circuit == kZoneItself) continue;
    Circuit& circuit = circuits[job.outlet.circuit - 1];
    const std::string meters = ReplayMeters(circuit);
    if (std::ranges::count(circuit.meters, meters) == 0) circuit.meters.push_back(meters);
  }
  return SendCircuits(remote, circuits).status();
}

absl::StatusOr<v1::Zone> Configure(const Remote& remote, const ReplayArguments& arguments,
                                   const Input& input, const v1::ZoneSettings& present) {
  ZoneArguments settings = {.policy = arguments.policy,
                            .cost = arguments.file.cost,
                            .site = arguments.file.site,
                            .slot = arguments.file.reading.slot};
  if (input.measured && present.measured_by().empty()) {
    settings.measured_by = "replay-site-meter";
    settings.reading_timeout = DurationText(input.measured->options.timeout);
  }
  v1::UpdateZoneRequest request;
  request.set_zone(remote.zone);
  GRIDLEVEL_TRY_ASSIGN(*request.mutable_settings(), ToSettings(settings));
  GRIDLEVEL_TRY_ASSIGN(const v1::UpdateZoneResponse response, remote.controller.Call(request));
  return response.zone();
}

// Gives the zone the series that were named, and then the input the zone's whole grid, by which
// the schedule is judged.
absl::Status ShareGrid(const Remote& remote, const v1::ZoneSettings& settings, absl::Duration shift,
                       Input& input) {
  Grid& grid = input.problem.grid;
  grid.objective = settings.objective() == v1::OBJECTIVE_PEAK ? Objective::kPeak : Objective::kCost;
  grid.cost = {settings.alpha(), settings.flatness_weight(), Watts(settings.price_weight_watts())};
  for (const auto& [kind, series] : input.series) {
    auto request = ForSeries<v1::SetSeriesRequest>(remote, kind);
    ToProto(Shifted(series, shift), request.mutable_points());
    GRIDLEVEL_TRY(remote.controller.Call(request).status());
  }
  const SlotRange horizon = Horizon(input.problem.jobs);
  const TimeRange played{input.timebase.Begin(horizon.begin) + shift,
                         input.timebase.Begin(horizon.end) + shift};
  for (const SeriesKind kind : kSeriesKinds) {
    GRIDLEVEL_TRY_ASSIGN(const v1::GetSeriesResponse held,
                         remote.controller.Call(ForSeries<v1::GetSeriesRequest>(remote, kind)));
    TimedSeries series = FromProto(held.points());
    if (held.has_repetition())
      series = WithRepetition(kind, series, FromProto(held.repetition()), played);
    SetSeries(kind, Shifted(std::move(series), -shift), input.timebase, grid);
  }
  CompleteGrid(input);
  return absl::OkStatus();
}

// "Now" is the file's first release.
absl::StatusOr<Slot> ParseUntil(const std::string& text, const Input& input) {
  const Slot first = Horizon(input.problem.jobs).begin;
  Slot until;
  if (!input.file.in_slots || !absl::SimpleAtoi(text, &until.value)) {
    GRIDLEVEL_TRY_ASSIGN(const absl::Time time,
                         ParseMoment(text, input.timebase.Begin(first), input.file.timezone));
    until = input.timebase.Floor(time);
  }
  if (until < first) return absl::InvalidArgumentError(text + " is before the first release");
  return until;
}

absl::StatusOr<ReplayOptions> ToOptions(const ReplayArguments& arguments, const Input& input,
                                        const v1::Zone& zone) {
  ReplayOptions options{.circuits = input.circuits};
  if (input.measured) options.measured = input.measured->load;
  if (!arguments.until.empty()) {
    GRIDLEVEL_TRY_ASSIGN(options.until, ForFlag("--until", ParseUntil(arguments.until, input)));
  }
  if (!arguments.pace.empty()) {
    GRIDLEVEL_TRY_ASSIGN(options.pace, ForFlag("--pace", ParseDuration(arguments.pace)));
    if (!zone.status().manual_clock())
      return absl::InvalidArgumentError("--pace needs a controller with --clock manual");
  }
  return options;
}

// Takes the jobs that have no outcome yet out of the input.
Outcome ToOutcome(const std::vector<Replayed>& results, Input& input) {
  Outcome outcome;
  files::RequestFile& file = input.file;
  size_t not_sent = 0;
  size_t waiting = 0;
  for (size_t i = 0; i < results.size(); ++i) {
    const auto* rejection = std::get_if<Rejection>(&results[i]);
    const auto* run = std::get_if<SlotRange>(&results[i]);
    if (rejection == nullptr && run == nullptr) {
      ++(std::holds_alternative<StillWaiting>(results[i]) ? waiting : not_sent);
      continue;
    }
    const size_t kept = outcome.starts.size();
    if (rejection != nullptr) outcome.rejected.emplace_back(kept, *rejection);
    outcome.starts.push_back(run == nullptr ? Slot() : run->begin);
    input.problem.jobs[kept] = input.problem.jobs[i];
    file.ids[kept] = file.ids[i];
    file.lines[kept] = file.lines[i];
    if (file.visits.empty()) continue;
    outcome.ends.push_back(run == nullptr ? Slot() : run->end);
    file.visits[kept] = file.visits[i];
  }
  input.problem.jobs.resize(outcome.starts.size());
  file.ids.resize(outcome.starts.size());
  file.lines.resize(outcome.starts.size());
  file.visits.resize(outcome.ends.size());
  outcome.more_json = {{"not_sent", not_sent}, {"still_waiting", waiting}};
  if (not_sent > 0)
    outcome.more_facts.push_back({"not sent", absl::StrCat(not_sent, " later requests")});
  if (waiting > 0)
    outcome.more_facts.push_back({"still waiting", absl::StrCat(waiting, " requests")});
  return outcome;
}

}  // namespace

absl::Status ReplayFile(const Remote& remote, ReplayArguments arguments) {
  GRIDLEVEL_TRY_ASSIGN(v1::Zone zone, remote.controller.GetZone(remote.zone));
  TakeZonesSettings(zone.settings(), arguments.file);
  GRIDLEVEL_TRY_ASSIGN(auto circuits, ZonesCircuits(remote, zone));
  GRIDLEVEL_TRY_ASSIGN(Input input,
                       LoadInput(arguments.file, Facts::kAsLived, std::move(circuits)));
  GRIDLEVEL_TRY_ASSIGN(ReplayOptions options, ToOptions(arguments, input, zone));

  GRIDLEVEL_TRY_ASSIGN(zone, Configure(remote, arguments, input, zone.settings()));
  GRIDLEVEL_TRY(ShareCircuits(remote, input));
  const std::vector<Job>& jobs = input.problem.jobs;
  options.shift = ReplayShift(jobs, zone);
  const absl::Duration shift = input.timebase.Length(options.shift);
  GRIDLEVEL_TRY(ShareGrid(remote, zone.settings(), shift, input));
  if (!zone.status().manual_clock() && !jobs.empty()) {
    const Slot end = std::min(Horizon(jobs).end, options.until.value_or(kEndOfTime));
    Warn(absl::StrCat("the controller follows the real clock, so this lasts until ",
                      remote.Text(input.timebase.Begin(end) + shift),
                      " at the latest; gridleveld --clock manual takes seconds"));
  }

  std::vector<Replayed> results;
  {
    ProgressBar progress("Replaying");
    options.progress = [&](size_t sent) {
      progress.Show(static_cast<double>(sent) / static_cast<double>(jobs.size()));
    };
    GRIDLEVEL_TRY_ASSIGN(
        results, Replay(remote.endpoint, zone, input.file.ids, jobs, input.file.visits, options));
  }
  Outcome outcome = ToOutcome(results, input);
  outcome.method = zone.settings().policy();
  outcome.more_json.emplace_back("shift_seconds", absl::ToInt64Seconds(shift));
  if (shift != absl::ZeroDuration()) {
    outcome.more_facts.push_back({"shift", absl::StrCat("the zone ran it ", DurationText(shift),
                                                        " later than the file says")});
  }
  return Report(arguments.file, input, outcome);
}

}  // namespace gridlevel::cli
