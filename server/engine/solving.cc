#include "server/engine/solving.h"

#include <cmath>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "core/model/partial_runs.h"
#include "core/model/status_macros.h"
#include "core/offline/solver.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "server/engine/low_priority.h"
#include "server/zone/outlets.h"
#include "server/zone/plans.h"

namespace gridlevel {
namespace {

// Encoding one is at normal priority, and should be over in a fraction of a millisecond.
constexpr size_t kStartsPerResponse = 1000;
constexpr int64_t kHindsightWork = 5'000'000;
constexpr int64_t kHindsightWorkPerJob = 5'000;

absl::StatusOr<PlanSnapshot> ListedPlan(const v1::JobList& list) {
  GRIDLEVEL_TRY_ASSIGN(const ZoneSettings settings, Patched({}, list.settings()));
  PlanSnapshot snapshot;
  snapshot.timebase = settings.timebase();
  snapshot.problem.grid = {settings.objective, settings.cost};
  for (const auto& [kind, points] : {std::pair(SeriesKind::kBaseLoad, &list.base_load()),
                                     std::pair(SeriesKind::kPrice, &list.price()),
                                     std::pair(SeriesKind::kCapacity, &list.capacity())}) {
    const TimedSeries series = FromProto(*points);
    GRIDLEVEL_TRY(CheckSeries(kind, series));
    SetSeries(kind, series, snapshot.timebase, snapshot.problem.grid);
  }
  GRIDLEVEL_TRY_ASSIGN(const auto tree, CircuitTree::Make(FromProto(list.circuits())));
  Wire(tree, settings.meter_fuse, {}, snapshot.problem.grid);
  Outlets outlets(tree, settings.meter_fuse);
  for (const v1::PowerRequest& request : list.requests()) {
    const auto refuse = [&](const std::string& why) {
      return absl::InvalidArgumentError(
          absl::StrCat("request ", snapshot.starts.size() + 1, " of the list: ", why));
    };
    if (!request.has_release()) return refuse("release is not set");
    const auto timed = FromProto(request);
    if (const auto* rejection = std::get_if<Rejection>(&timed)) return refuse(rejection->message);
    auto rounded = ToJob(std::get<TimedRequest>(timed), snapshot.timebase);
    if (const auto* rejection = std::get_if<Rejection>(&rounded)) return refuse(rejection->message);
    Job& job = std::get<Job>(rounded);
    if (request.best_effort()) job.profile = FirstSlots(job.profile, job.window());
    if (job.profile.peak() == Watts(0)) return refuse("its window holds no whole slot of its load");
    job.outlet = outlets.Of(request.meter_id(), std::get<TimedRequest>(timed).phases);
    outlets.Keep(request.meter_id(), job.outlet);
    snapshot.starts.push_back(job.release);
    snapshot.problem.jobs.push_back(std::move(job));
    snapshot.sources.push_back(
        {.meter_id = request.meter_id(), .request_id = request.request_id()});
  }
  return snapshot;
}

absl::StatusOr<PlanSnapshot> MovablePlan(Engine& engine, const std::string& zone,
                                         v1::Objective asked) {
  MovablePlanCopy copy;
  for (bool has_more = true; has_more;) {
    GRIDLEVEL_TRY(engine.Call(zone, [&](LiveZone& live) {
      has_more = copy.TakeStep(*live.zone);
      return absl::OkStatus();
    }));
  }
  PlanSnapshot snapshot;
  RunAtLowPriority([&] { snapshot = std::move(copy).Finish(asked); });
  return snapshot;
}

absl::StatusOr<SolveOptions> OptionsFor(const v1::ReoptimizeRequest& request,
                                        const Limits& limits) {
  SolveOptions options{
      .seed = request.seed(),
      .threads = static_cast<int>(std::max(1U, std::thread::hardware_concurrency()))};
  if (!request.solver().empty()) {
    GRIDLEVEL_TRY_ASSIGN(options.solver, ParseSolver(request.solver().substr(0, 40)));
  }
  options.time_limit = request.has_time_limit() ? FromProto(request.time_limit())
                                                : std::min(absl::Seconds(3), limits.solve_time);
  if (*options.time_limit <= absl::ZeroDuration() || *options.time_limit > limits.solve_time) {
    return absl::InvalidArgumentError("the time limit must be above zero and at most " +
                                      DurationText(limits.solve_time));
  }
  if (request.has_work_limit()) {
    if (request.work_limit() <= 0)
      return absl::InvalidArgumentError("the work limit must be above zero");
    options.work_limit = request.work_limit();
  }
  options.elapsed = [began = std::chrono::steady_clock::now()] {
    return absl::FromChrono(std::chrono::steady_clock::now() - began);
  };
  return options;
}

v1::ReoptimizeSummary Summarize(const PlanSnapshot& snapshot, const Solution& solution) {
  const Score before = Evaluate(snapshot.problem, snapshot.starts);
  v1::ReoptimizeSummary summary;
  summary.set_objective(ToProto(snapshot.problem.grid.objective));
  summary.set_cost_before(before.cost);
  summary.set_cost_after(solution.score.cost);
  summary.set_peak_before_watts(before.peak.value);
  summary.set_peak_after_watts(solution.score.peak.value);
  summary.set_lower_bound(solution.lower_bound);
  summary.set_optimal(solution.optimal);
  summary.set_method(solution.method);
  summary.set_requests(std::ssize(snapshot.starts));
  for (size_t i = 0; i < snapshot.starts.size(); ++i) {
    summary.set_moved(summary.moved() + int{snapshot.starts[i] != solution.starts[i]});
  }
  return summary;
}

Reoptimization Measure(const v1::ReoptimizeSummary& summary) {
  const bool peak = summary.objective() == v1::OBJECTIVE_PEAK;
  const double before =
      peak ? static_cast<double>(summary.peak_before_watts()) : summary.cost_before();
  const double after =
      peak ? static_cast<double>(summary.peak_after_watts()) : summary.cost_after();
  const auto share_above = [](double value, double lower) {
    return value == 0 ? 0 : (value - lower) / std::abs(value);
  };
  return {FromProto(summary.elapsed()), share_above(before, after),
          share_above(after, summary.lower_bound()), summary.applied()};
}

void SendPlan(const PlanSnapshot& snapshot, const Schedule& starts, v1::ReoptimizeResponse response,
              const Reoptimizer::Send& send) {
  for (size_t first = 0; first == 0 || first < starts.size(); first += kStartsPerResponse) {
    RunAtLowPriority([&] {
      if (first > 0) response.Clear();
      for (size_t i = first; i < std::min(starts.size(), first + kStartsPerResponse); ++i) {
        v1::PlannedStart& planned = *response.add_starts();
        planned.set_meter_id(snapshot.sources[i].meter_id);
        planned.set_request_id(snapshot.sources[i].request_id);
        ToProto(snapshot.timebase.Begin(starts[i]), planned.mutable_start());
        ToProto(snapshot.timebase.Begin(snapshot.starts[i]), planned.mutable_previous_start());
      }
    });
    if (!send(response)) return;
  }
}

}  // namespace

absl::Status Reoptimizer::Run(const v1::ReoptimizeRequest& request,
                              const std::function<bool()>& cancelled, const Send& send) {
  GRIDLEVEL_TRY_ASSIGN(SolveOptions options, OptionsFor(request, limits_));
  if (request.has_jobs() && request.apply())
    return absl::InvalidArgumentError("only a zone's plan can be applied");
  const absl::Cleanup leave = [&] { --running_; };
  if (++running_ > limits_.solves) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the server runs at most ", limits_.solves, " re-optimizations at once"));
  }

  const std::string zone = ZoneOrDefault(request.zone());
  GRIDLEVEL_TRY_ASSIGN(PlanSnapshot snapshot,
                       request.has_jobs() ? ListedPlan(request.jobs())
                                          : MovablePlan(engine_, zone, request.objective()));
  Objective& objective = snapshot.problem.grid.objective;
  GRIDLEVEL_TRY_ASSIGN(objective, ObjectiveOr(request.objective(), objective));
  options.current = snapshot.starts;
  std::atomic<bool> was_cancelled = false;
  options.cancelled = [&] { return was_cancelled.load(); };
  absl::StatusOr<Solution> solution;
  v1::ReoptimizeResponse response;
  v1::ReoptimizeSummary& summary = *response.mutable_summary();
  const auto solve = [&] {
    solution = Solve(snapshot.problem, options);
    if (solution.ok()) summary = Summarize(snapshot, *solution);
  };
  RunAtLowPriority(solve, [&] { was_cancelled = cancelled(); });
  if (cancelled()) return absl::CancelledError("the re-optimization was cancelled");
  GRIDLEVEL_TRY(solution.status());

  ToProto(options.elapsed(), summary.mutable_elapsed());
  if (request.apply()) {
    GRIDLEVEL_TRY(engine_.Call(zone, [&](LiveZone& live) {
      const absl::Status applied = ApplyIfBetter(snapshot, solution->starts, *live.zone);
      summary.set_applied(applied.ok());
      summary.set_not_applied_because(std::string(applied.message()));
      return absl::OkStatus();
    }));
  }
  if (!request.has_jobs()) metrics_.ForZone(zone).Record(Measure(summary));
  SendPlan(snapshot, solution->starts, std::move(response), send);
  return absl::OkStatus();
}

HindsightJudge::HindsightJudge(Engine& engine, const Clock& clock)
    : engine_(engine),
      clock_(clock),
      ticker_(absl::Milliseconds(500), [this] { JudgeDueZones(); }) {}

void HindsightJudge::JudgeDueZones() {
  std::map<std::string, absl::Time> judged_at;
  for (const std::string& zone : engine_.Zones()) {
    const absl::Time now = clock_.Now();
    const auto last = judged_at_.find(zone);
    if (last != judged_at_.end() && absl::AbsDuration(now - last->second) < absl::Hours(1)) {
      judged_at.insert(*last);
    } else if (!stopping_ && !absl::IsUnavailable(Judge(zone))) {
      judged_at[zone] = now;
    }
  }
  judged_at_ = std::move(judged_at);
}

absl::Status HindsightJudge::Judge(const std::string& zone) {
  PlanSnapshot day;
  GRIDLEVEL_TRY(engine_.Call(zone, [&](LiveZone& live) {
    day = LastDay(*live.zone);
    if (day.starts.empty()) live.hindsight_ratio.reset();
    return absl::OkStatus();
  }));
  if (day.starts.empty()) return absl::OkStatus();

  day.problem.grid.objective = Objective::kCost;
  const SolveOptions options{
      .work_limit = kHindsightWork + kHindsightWorkPerJob * std::ssize(day.starts),
      .cancelled = [&] { return stopping_.load(); },
      .current = day.starts};
  absl::StatusOr<Solution> best;
  RunAtLowPriority([&] { best = Solve(day.problem, options); });
  GRIDLEVEL_TRY(best.status());
  // Negative prices can make the bound negative, and then a ratio means nothing.
  std::optional<double> ratio;
  if (best->lower_bound > 0) ratio = Evaluate(day.problem, day.starts).cost / best->lower_bound;
  engine_.Post(zone, {[ratio](LiveZone& live) { live.hindsight_ratio = ratio; }});
  return absl::OkStatus();
}

}  // namespace gridlevel
