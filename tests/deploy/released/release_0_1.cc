// Includes every header that release 0.1 installed, by its path of then, and calls the main entry
// points by their names of then.

#include <cstdio>
#include <memory>

#include "client/meter/booking.h"
#include "client/meter/client.h"
#include "client/meter/endpoint.h"
#include "core/model/checker.h"
#include "core/model/grid.h"
#include "core/model/job.h"
#include "core/model/problem.h"
#include "core/model/rejection.h"
#include "core/model/status_macros.h"
#include "core/model/step_series.h"
#include "core/model/timebase.h"
#include "core/model/timed_request.h"
#include "core/model/timed_series.h"
#include "core/model/units.h"
#include "core/offline/annealing.h"
#include "core/offline/budget.h"
#include "core/offline/decomposition.h"
#include "core/offline/dynamic_program.h"
#include "core/offline/instance.h"
#include "core/offline/lower_bound.h"
#include "core/offline/merging.h"
#include "core/offline/neighbourhoods.h"
#include "core/offline/overload_search.h"
#include "core/offline/random.h"
#include "core/offline/relaxation.h"
#include "core/offline/rounds.h"
#include "core/offline/solver.h"
#include "core/offline/sparse_search.h"
#include "core/offline/state_table.h"
#include "core/offline/timeline.h"
#include "core/offline/windows.h"
#include "core/online/ad.h"
#include "core/online/adversary.h"
#include "core/online/block_queue.h"
#include "core/online/capacity.h"
#include "core/online/day_weights.h"
#include "core/online/demand_history.h"
#include "core/online/forecast.h"
#include "core/online/g.h"
#include "core/online/greedy.h"
#include "core/online/immediate.h"
#include "core/online/machines.h"
#include "core/online/memory.h"
#include "core/online/one_shot_policy.h"
#include "core/online/plan.h"
#include "core/online/policy.h"
#include "core/online/policy_options.h"
#include "core/online/recent_peak.h"
#include "core/online/replan.h"
#include "core/online/rounding.h"
#include "core/online/scheduler.h"
#include "core/online/simulate.h"
#include "core/online/stand_ins.h"
#include "core/online/start_finder.h"
#include "core/online/timeline.h"
#include "core/online/uniform_policy.h"
#include "core/online/uu.h"
#include "core/online/uv.h"
#include "core/online/v.h"
#include "core/speed/avr.h"
#include "core/speed/bkp.h"
#include "core/speed/density.h"
#include "core/speed/oa.h"
#include "core/speed/reference_speed.h"
#include "core/speed/yds.h"
#include "core/synthetic/neighbourhood.h"
#include "core/text/quantities.h"

#define EXPECT(...) Expect((__VA_ARGS__), #__VA_ARGS__)

namespace gridlevel {
namespace {

int failures = 0;

void Expect(bool holds, const char* claim) {
  if (holds) return;
  std::printf("does not hold: %s\n", claim);
  ++failures;
}

// Side by side, the two cost 4,000,000; on top of each other, twice that.
const Job kJob{Slot(0), Slot(4), {Slots(2), Watts(1000)}};
const Problem kProblem{.jobs = {kJob, kJob}};
const Schedule kSideBySide{Slot(0), Slot(2)};
const Schedule kStacked{Slot(0), Slot(0)};
constexpr double kLeastCost = 4e6;

bool IsOptimal(const Schedule& starts) {
  const absl::StatusOr<Score> score = CheckSchedule(kProblem, starts);
  return score.ok() && score->cost == kLeastCost;
}

absl::Status UseTheModel() {
  GRIDLEVEL_TRY_ASSIGN(const absl::Duration length, ParseDuration("15m"));
  GRIDLEVEL_TRY(CheckSlotLength(length));
  const Timebase timebase(length);
  const absl::Time begin = absl::UnixEpoch();
  const TimedRequest request{begin, begin + absl::Hours(1), {StageForEnergy(500, Watts(1000))}};
  EXPECT(std::get<Job>(ToJob(request, timebase)) == kJob);
  EXPECT(CheckJob({Slot(0), Slot(1), kJob.profile})->reason == Reason::kWindowTooShort);
  EXPECT(ReasonName(Reason::kCapacity) == "capacity");
  EXPECT(IsBetter(Objective::kPeak, Evaluate(kProblem, kSideBySide), Evaluate(kProblem, kStacked)));
  EXPECT(ScheduledLoad(kProblem.jobs, kStacked).At(Slot(1)) == Watts(2000));

  Grid grid;
  SetSeries(SeriesKind::kCapacity, {{begin, 5000}}, timebase, grid);
  SetSeries(SeriesKind::kBaseLoad, {{begin, 2000}}, timebase, grid);
  EXPECT(grid.has_capacity() && grid.Headroom(Slot(0)) == Watts(3000));
  EXPECT(CheckCostModel(grid.cost).ok() && grid.cost.SlotCost(Watts(1), Watts(2), 1) == 409);
  EXPECT(PowerText(*ParsePower("7200W")) == "7.2 kW");
  EXPECT(GenerateNeighbourhood({.homes = 5, .days = 2}).homes == 5);
  return absl::OkStatus();
}

void UseTheSpeeds() {
  const Work work{0, 4, 8};
  AvrSpeed avr;
  OaSpeed oa;
  YdsSpeed yds({&work, 1});
  for (ReferenceSpeed* speed : std::initializer_list<ReferenceSpeed*>{&avr, &oa, &yds}) {
    speed->Add(work);
    EXPECT(speed->SpeedAt(0) == CeilDensity(DensityOf(8, 4)));
  }
  BkpSpeed bkp;
  bkp.Add(work);
  EXPECT(bkp.SpeedAt(0) == 8);
}

void UseTheScheduler() {
  for (const PolicyKind kind : AllPolicies()) {
    EXPECT(CheckSchedule(kProblem, Simulate(kProblem, {{kind}}).starts).ok());
  }
  Scheduler scheduler({{*ParsePolicy("greedy")}}, {}, Slot(0));
  EXPECT(std::get<Slot>(scheduler.Submit(0, kJob, Slot(0))) == Slot(0));
  EXPECT(std::get<Slot>(scheduler.Submit(1, kJob, Slot(0))) == Slot(2));
  scheduler.Cancel(0, kJob, Slot(0));
  EXPECT(std::get<Slot>(scheduler.Replace(1, kJob, Slot(2), kJob, Slot(0))) == Slot(0));
  scheduler.ApplyPlan(std::vector<Move>{{1, Slot(1)}});
  scheduler.CloseSlotsBefore(Slot(4));
  EXPECT(scheduler.TakeMoves().at(0).start == Slot(1) && scheduler.TakeDecided().empty());

  EXPECT(MinimizeMachinesOnline(kProblem.jobs).machine_count == 1);
  EXPECT(PlayNestingAdversary({}, {.jobs = 3})->peak_ratio == 3);
  EXPECT(PlayHalvingAdversary(3)->reached.cost == 20);
}

// A policy of the program's own.
class LatestPolicy final : public OneShotPolicy {
 public:
  using OneShotPolicy::OneShotPolicy;
  FirstStart first_start() const override { return FirstStart::kPlaceholder; }

 private:
  void Place(JobId id) override { plan_.SettleEarliest(id, plan_.job(id).latest_start()); }
};

// Where the policy puts a job that holds slot 1 as a placeholder.
template <typename Made, typename... Arguments>
Slot StartUnder(const Arguments&... arguments) {
  Plan plan({}, Slot(0));
  const std::unique_ptr<Policy> policy = std::make_unique<Made>(plan, arguments...);
  const Outline outline{kJob.release, kJob.deadline, kJob.profile.stages()[0]};
  plan.Book(0, outline, kJob.profile, Slot(1), Booking::kPlaceholder);
  policy->Add({outline, plan.stages(0), plan.ticket(0), true});
  policy->Decide();
  return plan.job(0).start;
}

void UseThePolicies() {
  EXPECT(StartUnder<LatestPolicy>() == Slot(2));
  EXPECT(StartUnder<ImmediatePolicy>() == Slot(0));
  EXPECT(StartUnder<GreedyPolicy>() == Slot(0));
  EXPECT(StartUnder<ReplanPolicy>(900) == Slot(0));
  EXPECT(StartUnder<ForecastPolicy>(900) == Slot(0));
  EXPECT(StartUnder<GPolicy>(PolicyOptions(), ReferenceFactory()) == Slot(0));
  EXPECT(StartUnder<VPolicy>(PolicyOptions(), ReferenceFactory()) == Slot(0));
  EXPECT(StartUnder<UvPolicy>(PolicyOptions(), ReferenceFactory()) == Slot(0));
  EXPECT(StartUnder<UuPolicy>(PolicyOptions(), ReferenceFactory()) == Slot(0));
  EXPECT(StartUnder<AdPolicy>(PolicyOptions(), ReferenceFactory()) == Slot(0));
}

void UseThePoliciesParts() {
  const Grid grid{.capacity = StepSeries<Watts>(Watts(1500))};
  Timeline timeline(grid, Slot(0));
  timeline.Add(kJob.profile.stages(), Slot(0), Booking::kDecided);
  const Run run = timeline.View({Slot(0), Slot(1)}).front();
  EXPECT(std::min(run.room, kUnlimited) == Watts(500) && run.load == 1000);
  EXPECT(StartFinder(timeline).Best(kJob.profile.stages(), Slot(0), Slot(2)).start == Slot(2));

  Plan plan(grid, Slot(0));
  plan.Book(0, {Slot(0), Slot(4), {Slots(2), Watts(1000)}}, kJob.profile, Slot(1),
            Booking::kDecided);
  EXPECT(MakeRoom(plan, kJob, kEffortForRequest) == Slot(2) && plan.TakeMoves().size() == 1);
  EXPECT(
      BlockQueue(plan, Slots(2), Placement::kPaper, std::make_unique<AvrSpeed>()).NextDecision() ==
      kEndOfTime);

  DemandHistory history(96);
  history.Add(0, {.lead = 0, .window = 4, .duration = 2, .energy = 2000});
  EXPECT(DayWeights(history, 96).Bins(1) == 4);
  StandIns stand_ins(Slots(1), 96);
  stand_ins.Update(history, 0);
  stand_ins.Level(timeline);
  RecentPeak peak(Slots(10));
  peak.Note(Slot(FloorDivide(-1, 2)), 7);
  const std::string memory = peak.Save();
  MemoryReader reader(memory);
  peak.Restore(reader);
  EXPECT(reader.ok() && peak.watts() == 7);
}

void UseTheSolver() {
  for (const char* name : {"auto", "e", "e-plus", "e-v"}) {
    const auto best = Solve(kProblem, {.solver = *ParseSolver(name), .work_limit = 100'000});
    EXPECT(best.ok() && best->optimal && IsOptimal(best->starts));
  }
  const double bound = LowerBound(kProblem, kStacked);
  EXPECT(bound <= kLeastCost && bound > 0.99 * kLeastCost);
}

void UseTheSolversParts() {
  const SolveOptions options{.work_limit = 10'000'000};
  offline::Budget budget(options);
  offline::Random random(1);
  offline::Decomposition whole = offline::Decompose(kProblem, kStacked, options.memory_limit_bytes);
  EXPECT(whole.parts.size() == 1 && whole.sprawling.empty());
  const offline::Part& part = whole.parts.at(0);
  const offline::Instance& instance = part.instance;
  const offline::Timeline& timeline = part.timeline;
  EXPECT(instance.room.at(0) == offline::kInfinity && instance.Added(0, 1, 1) == 3);
  EXPECT(offline::CutWindows(instance, SolverKind::kEV) == std::vector{2, 4});
  EXPECT(IsOptimal(timeline.Restore(instance, offline::SolveExactly(instance, {}, budget).starts)));

  const auto finds_the_optimum = [&](auto search) {
    offline::Plan plan(instance, part.starts);
    offline::Budget share(budget, 0.01);
    search(plan, share);
    return IsOptimal(timeline.Restore(instance, plan.starts()));
  };
  const offline::Plan best(instance, {0, 2});
  EXPECT(finds_the_optimum(offline::Descend) && finds_the_optimum(offline::PlaceGreedily));
  EXPECT(finds_the_optimum(
      [&](auto& plan, auto& share) { offline::SolveNeighbourhoods(plan, random, share); }));
  EXPECT(finds_the_optimum(
      [&](auto& plan, auto& share) { offline::LowerPeak(plan, 1000, random, share); }));
  EXPECT(finds_the_optimum([&](auto& plan, auto&) { offline::TakeBetterGroups(plan, best); }));

  offline::Prices prices;
  EXPECT(offline::RaiseCostBound(best, prices, budget) >= offline::EvenPriceBound(instance));
  EXPECT(offline::SolitaryBound(instance, budget) > 0.99 * kLeastCost);
  EXPECT(offline::PeakBound(best, {}, budget) == 1000);
  offline::FindFittingPlans(whole.parts, Objective::kCost, options, budget);
  offline::MinimizeCost(whole.parts, options, budget);
  EXPECT(part.cost_proven() && part.cost == kLeastCost && !part.searched);

  Schedule starts = kStacked;
  EXPECT(offline::DescendSparsely(kProblem.jobs, std::vector{0, 1}, {}, starts, budget));
  EXPECT(IsOptimal(starts));
  offline::StateTable table;
  table.Offer(std::vector{1.0}, {.value = 5});
  EXPECT(table.entry(table.Find(std::vector{1.0})).value == 5);
}

void UseTheMeterLibrary() {
  EXPECT(!meter::Client::Create({.endpoint = {.ca_file = "no-such-file"}}).ok());
  // Nothing listens on this socket, so the request stays unanswered until the client goes.
  auto client = meter::Client::Create({.endpoint = {.address = "unix:no-such-socket"}});
  EXPECT(client.ok());
  if (!client.ok()) return;
  std::future<meter::Answer> answer = (*client)->Submit({.meter_id = "m",
                                                         .request_id = "r",
                                                         .deadline = absl::UnixEpoch(),
                                                         .stages = {{absl::Hours(1), 1000}}});
  client->reset();
  EXPECT(absl::IsCancelled(answer.get().status));
}

}  // namespace
}  // namespace gridlevel

int main() {
  gridlevel::Expect(gridlevel::UseTheModel().ok(), "the model takes its input");
  gridlevel::UseTheSpeeds();
  gridlevel::UseTheScheduler();
  gridlevel::UseThePolicies();
  gridlevel::UseThePoliciesParts();
  gridlevel::UseTheSolver();
  gridlevel::UseTheSolversParts();
  gridlevel::UseTheMeterLibrary();
  std::printf("%d claims of the program for release 0.1 failed\n", gridlevel::failures);
  return gridlevel::failures == 0 ? 0 : 1;
}
