// load and reoptimize.

#include <algorithm>
#include <future>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "client/cli/controller/commands.h"
#include "client/cli/controller/remote.h"
#include "client/files/plot.h"
#include "client/files/text.h"
#include "client/files/writing.h"
#include "core/model/status_macros.h"
#include "core/text/moment.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "proto/json/json.h"

namespace gridlevel::cli {
namespace {

constexpr int kMaxSlots = 1'000'000;
constexpr int64_t kComfortableRows = 48;
constexpr int64_t kBarWidth = 32;

int64_t Total(const v1::LoadSlot& slot) {
  return slot.base_watts() + slot.firm_watts() + slot.movable_watts();
}
int64_t Uncontrolled(const v1::LoadSlot& slot) {
  return slot.base_watts() + slot.uncontrolled_watts();
}

absl::StatusOr<v1::GetLoadResponse> FetchLoad(const Remote& remote,
                                              const LoadArguments& arguments) {
  v1::GetLoadRequest request;
  request.set_zone(remote.zone);
  GRIDLEVEL_TRY_ASSIGN(const absl::Time now, remote.Now());
  absl::Time from = now;
  if (!arguments.from.empty()) {
    GRIDLEVEL_TRY_ASSIGN(from,
                         ForFlag("--from", ParseMoment(arguments.from, now, remote.timezone)));
    ToProto(from, request.mutable_begin());
  }
  if (!arguments.to.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const Window window,
                         ParseWindow(arguments.from, arguments.to, now, remote.timezone));
    if (window.release) ToProto(from = *window.release, request.mutable_begin());
    if (window.deadline <= from)
      return absl::InvalidArgumentError("--to must be later than --from, which is now by default");
    ToProto(window.deadline, request.mutable_end());
  }
  v1::GetLoadResponse load;
  do {
    GRIDLEVEL_TRY_ASSIGN(const v1::GetLoadResponse page, remote.controller.Call(request));
    load.clear_next_begin();
    load.mutable_now()->Clear();
    load.MergeFrom(page);
    *request.mutable_begin() = page.next_begin();
    if (load.slots_size() > kMaxSlots) {
      return absl::InvalidArgumentError(
          absl::StrCat("the range has more than ", kMaxSlots, " slots"));
    }
  } while (load.has_next_begin());
  return load;
}

// The shortest round step that keeps the table on about one screen.
absl::Duration ChooseStep(absl::Duration slot_length, int64_t slots) {
  if (slots <= kComfortableRows) return slot_length;
  for (const int64_t seconds : {5, 15, 60, 300, 900, 1800, 3600, 7200, 14'400, 21'600, 43'200}) {
    const absl::Duration step = absl::Seconds(seconds);
    if (slot_length * slots <= step * kComfortableRows) return step;
  }
  return absl::Hours(24);
}

std::string Bar(int64_t watts, int64_t uncontrolled, int64_t highest) {
  const auto cells = [&](int64_t value) {
    return highest <= 0 || value <= 0 ? 0 : (value * kBarWidth + highest / 2) / highest;
  };
  std::string bar(cells(watts), '#');
  bar.resize(std::max(cells(watts), cells(uncontrolled)), '.');
  return bar;
}

void PrintLoad(const Remote& remote, const v1::GetLoadResponse& load, absl::Duration step) {
  struct Line {
    absl::Time time;
    int64_t total, uncontrolled;
    std::optional<int64_t> capacity, measured;
  };
  std::vector<Line> lines;
  int64_t last_step = 0;
  for (const v1::LoadSlot& slot : load.slots()) {
    const absl::Time time = FromProto(slot.time());
    const int64_t local_seconds = absl::ToCivilSecond(time, remote.timezone) - absl::CivilSecond();
    if (std::exchange(last_step, absl::Seconds(local_seconds) / step) != last_step ||
        lines.empty()) {
      lines.push_back({time, INT64_MIN, INT64_MIN});
    }
    Line& line = lines.back();
    line.total = std::max(line.total, Total(slot));
    line.uncontrolled = std::max(line.uncontrolled, Uncontrolled(slot));
    if (slot.has_measured_watts())
      line.measured = std::max(line.measured.value_or(INT64_MIN), slot.measured_watts());
    if (slot.has_capacity_watts())
      line.capacity = std::min(line.capacity.value_or(INT64_MAX), slot.capacity_watts());
  }
  const int64_t peak = std::ranges::max(lines, {}, &Line::total).total;
  const int64_t uncontrolled_peak = std::ranges::max(lines, {}, &Line::uncontrolled).uncontrolled;
  const bool limited =
      std::ranges::any_of(lines, [](const Line& line) { return line.capacity.has_value(); });

  Rows rows = {{"time", "load", "no control"}};
  const bool is_measured = std::ranges::any_of(load.slots(), &v1::LoadSlot::has_measured_watts);
  if (is_measured) rows[0].push_back("measured");
  if (limited) rows[0].push_back("capacity");
  rows[0].push_back("# load  . no control");
  for (const Line& line : lines) {
    rows.push_back({remote.Text(line.time), WattsText(Watts(line.total)),
                    WattsText(Watts(line.uncontrolled))});
    if (is_measured) rows.back().push_back(line.measured ? WattsText(Watts(*line.measured)) : "");
    if (limited) rows.back().push_back(line.capacity ? WattsText(Watts(*line.capacity)) : "none");
    rows.back().push_back(Bar(line.total, line.uncontrolled, std::max(peak, uncontrolled_peak)));
  }
  PrintTable(rows);
  std::cout << "Peak " << WattsText(Watts(peak)) << ", against "
            << WattsText(Watts(uncontrolled_peak)) << " with no control.";
  if (std::ssize(lines) < load.slots_size())
    std::cout << " Each row is the highest slot of " << DurationText(step) << ".";
  std::cout << '\n';
}

absl::Status Plot(const Remote& remote, const v1::GetLoadResponse& load, const std::string& path) {
  if (load.slots().empty()) return absl::NotFoundError("there is no load to draw in this range");
  const Timebase timebase(FromProto(load.slot_length()));
  const Slot first = timebase.Floor(FromProto(load.slots(0).time()));
  files::Plot plot{.title = "Zone " + remote.zone,
                   .range = {first, first},
                   .timebase = timebase,
                   .timezone = remote.timezone,
                   .curves = {{"no control"}, {"scheduled"}}};
  for (const v1::LoadSlot& slot : load.slots()) {
    const Slot at = plot.range.end;
    plot.grid.base_load.Append(at, Watts(slot.base_watts()));
    plot.grid.capacity.Append(
        at, slot.has_capacity_watts() ? Watts(slot.capacity_watts()) : kUnlimited);
    plot.curves[0].scheduled.Append(at, Watts(slot.uncontrolled_watts()));
    plot.curves[1].scheduled.Append(at, Watts(slot.firm_watts() + slot.movable_watts()));
    ++plot.range.end;
  }
  return files::WriteBytes(path, files::DrawSvg(plot));
}

std::string Change(double before, double after) {
  return before == 0 || before == after
             ? ""
             : absl::StrFormat(" (%+.1f%%)", 100 * (after - before) / std::abs(before));
}

void PrintSummary(const v1::ReoptimizeSummary& summary, bool apply) {
  if (summary.requests() == 0) {
    std::cout << "Nothing to re-optimize: no start can still move.\n";
    return;
  }
  const auto peak_before = static_cast<double>(summary.peak_before_watts());
  const auto peak_after = static_cast<double>(summary.peak_after_watts());
  const double reached =
      summary.objective() == v1::OBJECTIVE_PEAK ? peak_after : summary.cost_after();
  const std::string objective = EnumText(v1::Objective_descriptor(), summary.objective());
  PrintTable(
      {{"Requests", absl::StrCat(summary.requests(), ", of which ", summary.moved(), " move")},
       {"Cost", absl::StrCat(summary.cost_before(), " -> ", summary.cost_after(),
                             Change(summary.cost_before(), summary.cost_after()))},
       {"Peak", absl::StrCat(PowerText(peak_before), " -> ", PowerText(peak_after),
                             Change(peak_before, peak_after))},
       {"Proof",
        summary.optimal() || reached == 0
            ? absl::StrCat("the ", objective, summary.optimal() ? " is optimal" : " is zero")
            : absl::StrFormat("no plan has a %s more than %.2f%% lower", objective,
                              100 * (reached - summary.lower_bound()) / std::abs(reached))},
       {"Method", absl::StrFormat("%s, %.2f s", summary.method(),
                                  absl::ToDoubleSeconds(FromProto(summary.elapsed())))}});
  if (summary.applied()) {
    std::cout << "Applied.\n";
  } else if (apply) {
    std::cout << "Not applied: " << summary.not_applied_because() << ".\n";
  } else if (summary.moved() > 0) {
    std::cout << "This is a preview; --apply commits it.\n";
  }
}

}  // namespace

absl::Status ShowLoad(const Remote& remote, const LoadArguments& arguments) {
  std::optional<absl::Duration> step;
  if (!arguments.step.empty()) {
    GRIDLEVEL_TRY_ASSIGN(step, ForFlag("--step", ParseDuration(arguments.step)));
    if (*step < absl::Seconds(1)) return absl::InvalidArgumentError("--step must be at least 1s");
  }
  GRIDLEVEL_TRY_ASSIGN(const v1::GetLoadResponse load, FetchLoad(remote, arguments));
  if (!arguments.plot.empty()) GRIDLEVEL_TRY(Plot(remote, load, arguments.plot));
  if (remote.json) {
    remote.PrintJson(load);
  } else if (load.slots().empty()) {
    std::cout << "No load is known in this range; --from -24h shows the last day.\n";
  } else {
    PrintLoad(remote, load,
              step.value_or(ChooseStep(FromProto(load.slot_length()), load.slots_size())));
  }
  return absl::OkStatus();
}

absl::Status Reoptimize(const Remote& remote, const ReoptimizeArguments& arguments) {
  v1::ReoptimizeRequest request;
  request.set_zone(remote.zone);
  request.set_apply(arguments.apply);
  request.set_solver(arguments.solver);
  request.set_seed(arguments.seed);
  if (!arguments.objective.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const Objective objective, ParseObjective(arguments.objective));
    request.set_objective(ToProto(objective));
  }
  GRIDLEVEL_TRY_ASSIGN(const absl::Duration limit,
                       ForFlag("--time-limit", ParseDuration(arguments.time_limit)));
  ToProto(limit, request.mutable_time_limit());

  v1::ReoptimizeResponse result;
  auto call = std::async(std::launch::async, [&] {
    return remote.controller.Read(request, [&](const v1::ReoptimizeResponse& response) {
      result.MergeFrom(response);
      return true;
    });
  });
  {
    ProgressBar progress("Searching");
    const absl::Time began = absl::Now();
    while (call.wait_for(std::chrono::milliseconds(100)) == std::future_status::timeout) {
      progress.Show(std::min(1.0, absl::FDivDuration(absl::Now() - began, limit)));
    }
  }
  GRIDLEVEL_TRY(call.get());
  if (remote.json) {
    remote.PrintJson(result);
  } else {
    PrintSummary(result.summary(), arguments.apply);
  }
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
