// Drives a zone with random ordinary and best-effort requests, their ends, other commands, ticks,
// outages, restarts, failed writes, changes of wiring, readings, and meters that go away or miss
// events. It checks every promise and invariant after every step, and the capacities against what
// the meters would really do.
// GRIDLEVEL_SEED=N replays one seed; GRIDLEVEL_SEEDS=N runs N of them.

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "absl/strings/str_cat.h"
#include "core/model/checker.h"
#include "core/offline/solver.h"
#include "proto/convert.h"
#include "server/zone/catch_up.h"
#include "server/zone/plans.h"
#include "tests/server/support/run_promises.h"
#include "tests/server/support/stored_zone.h"
#include "tests/server/timers.h"
#include "tests/server/zone_terms.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using absl::Minutes;

constexpr int kSteps = 250;

class Simulation {
 public:
  Simulation(TestStore& store, uint64_t seed)
      : random_(seed),
        now_(absl::FromUnixSeconds(Pick(0, 1) * Pick(0, 2'000'000'000))),
        zone_(store, absl::StrCat("seed ", seed),
              Must(Patched(
                  {.slot_length = Minutes(seed % 5 == 0 ? 5 : 15), .retention = absl::Hours(24)},
                  RandomSettings())),
              seed % 2 == 0 ? ClockKind::kManual : ClockKind::kReal, now_,
              // A few profiles reach this limit.
              {.work_per_meter = seed % 3 == 0 ? 5000 : Limits().work_per_meter}) {}

  void Live() {
    for (int step = 0; step < kSteps; ++step) {
      if (is_wired_ && step % 40 == 0) Rewire();
      if (is_metered_ && Pick(0, 2) == 0) SendAReading();
      Step();
      if (Pick(0, 3) == 0) EndALoad();
      if (plan_ && Pick(0, 9) == 0) OutgrowThePlan();
      if (Pick(0, 2) == 0) Listen(absl::StrCat("m", Pick(0, 3)));
      if (Pick(0, 9) == 0) ComeOrGo(absl::StrCat("m", Pick(0, 3)));
    }
    zone_->AdvanceTo(zone_->now() + Limits().ahead);
    zone_.Check();
    CheckTotals();
  }

  int64_t Count(v1::EventType type) const {
    return std::ranges::count(zone_.checker().history(), type, &v1::Event::type);
  }

 private:
  struct Sent {
    std::string meter_id;
    std::string request_id;
    TimedRequest request;
  };

  int64_t Pick(int64_t low, int64_t high) { return Between(random_, low, high); }

  v1::ZoneSettings RandomSettings() {
    v1::ZoneSettings settings;
    settings.set_policy(std::string(PolicyName(AllPolicies()[random_() % AllPolicies().size()])));
    settings.set_reference(std::array{"avr", "bkp", "oa"}[Pick(0, 2)]);
    settings.set_objective(Pick(0, 3) == 0 ? v1::OBJECTIVE_PEAK : v1::OBJECTIVE_COST);
    settings.mutable_notice()->set_seconds(std::array{0, 30, 900, 2000}[Pick(0, 3)]);
    return settings;
  }

  TimedRequest RandomRequest() {
    TimedRequest request{now_ + Minutes(Pick(-60, 240))};
    request.deadline = request.release + Minutes(Pick(20, 600));
    for (int64_t stages = Pick(0, 3) == 0 ? 3 : 1; stages > 0; --stages) {
      request.stages.push_back({Minutes(Pick(5, 100)), Watts(Pick(1, 7) * 1000)});
    }
    if (Pick(0, 5) == 0) request.release = kAlways;
    if (is_wired_) request.phases = static_cast<Phases>(Pick(1, kAllPhases));
    request.best_effort = Pick(0, 99) < best_effort_percent_;
    // A long run is often cut short, and may then grow.
    if (request.best_effort && Pick(0, 1) == 0) request.stages.back().duration *= 5;
    return request;
  }

  TimedSeries RandomSeries(int64_t low, int64_t high) {
    TimedSeries series;
    absl::Time time = now_ - Minutes(30);
    for (int64_t points = Pick(0, 5); points > 0; --points) {
      series.push_back({time += Minutes(Pick(10, 200)), static_cast<double>(Pick(low, high))});
    }
    return series;
  }

  void Step() {
    const bool was_overloaded = zone_.checker().overloaded();
    bool may_overload = false;
    std::optional<Zone::Outcome> outcome;
    const int64_t action = sent_.empty() ? 0 : Pick(0, 99);
    const auto moves = static_cast<v1::Moves>(std::array{0, 1, 1, 1, 0, 2}[Pick(0, 5)]);
    if (action < 35)
      sent_.push_back({absl::StrCat("m", Pick(0, 3)), absl::StrCat(sent_.size()), RandomRequest()});
    Sent& sent = action < 35
                     ? sent_.back()
                     : sent_[sent_.size() - 1 - random_() % std::min<size_t>(sent_.size(), 10)];
    const BookingKey key{sent.meter_id, sent.request_id};
    if (action < 40) {
      outcome = zone_->Submit(key, sent.request, false, moves);
      if (sent.request.best_effort) CheckNotRefusedForRoom(*outcome);
    } else if (action < 46) {
      // Ids that the zone has forgotten would be accepted anew, which is no double booking.
      if (zone_->bookings().table().Find(key))
        outcome = zone_->Submit(key, sent.request = RandomRequest(), true, moves);
    } else if (action < 48) {
      const std::optional<JobId> id = zone_->bookings().table().Find(key);
      if (id) zone_->Revoke(std::vector<JobId>{*id});
    } else if (action < 51) {
      outcome = zone_->Cancel(key);
    } else if (action < 55) {
      outcome = ReportStart(key, now_ - Minutes(Pick(-2, 90)));
      may_overload = true;
    } else if (action < 58) {
      Must(zone_->Configure(RandomSettings()));
    } else if (action < 65) {
      ChangeSeries();
      may_overload = true;
    } else if (action < 73) {
      Reoptimize();
    } else if (action < 77) {
      Resume();
    } else {
      // Mostly minutes; sometimes an outage, or a step back.
      now_ += action < 97   ? absl::Seconds(Pick(1, 1500))
              : action < 99 ? absl::Hours(Pick(2, 14))
                            : -absl::Hours(1);
      // On the real clock, the next commands may find the zone still catching up.
      if (zone_->clock() == ClockKind::kReal && Pick(0, 2) == 0) {
        zone_->AdvanceTowards(now_, 0);
      } else {
        zone_->AdvanceTo(now_);
      }
    }
    Settle(outcome);
    if (!was_overloaded && !may_overload) CheckCauseOfOverload();
  }

  // Only a move that is not yet confirmed may be the cause, or a new forecast.
  void CheckCauseOfOverload() {
    if (!zone_.checker().overloaded() || is_metered_) return;
    Must(PromiseChecker().CheckRuns(BookedRuns(), zone_->grid(), current_slot()));
  }

  static void CheckNotRefusedForRoom(const Zone::Outcome& outcome) {
    const auto* rejection = std::get_if<Rejection>(&outcome);
    if (rejection == nullptr) return;
    for (const Reason reason : {Reason::kCapacity, Reason::kWindowTooShort, Reason::kTooLate}) {
      if (rejection->reason == reason) throw std::runtime_error("refused: " + rejection->message);
    }
  }

  // Mostly at once; sometimes late, or with a time that cannot be.
  void EndALoad() {
    const Sent& sent = sent_[sent_.size() - 1 - random_() % std::min<size_t>(sent_.size(), 15)];
    const absl::Time end = zone_->now() - Minutes(Pick(0, 2) == 0 ? Pick(-10, 200) : 0);
    const uint64_t before = zone_->journal().last_sequence();
    const bool was_overloaded = zone_.checker().overloaded();
    const Zone::Outcome outcome = zone_->ReportEnd(
        {sent.meter_id, sent.request_id}, end, Pick(0, 1) == 0 ? Ending::kLeft : Ending::kFinished);
    const uint64_t after = zone_->journal().last_sequence();
    if (after > before && outcome.index() == 0) {
      zone_->ReportEnd({sent.meter_id, sent.request_id}, end, Ending::kFinished);
      if (zone_->journal().last_sequence() != after) throw std::runtime_error("a resend was news");
    }
    Settle(outcome);
    if (!was_overloaded) CheckCauseOfOverload();
  }

  Slot current_slot() { return zone_->timebase().Floor(zone_->now()); }

  // As if every meter had heard every move.
  std::vector<Run> BookedRuns() {
    std::vector<Run> runs;
    for (const auto& [key, booking] : zone_.checker().bookings()) {
      if (TakesRoom(booking)) runs.push_back({&booking, BookedRun(booking, zone_->timebase())});
    }
    return runs;
  }

  Zone::Outcome ReportStart(BookingKey key, absl::Time start) {
    timers_.NoteReport(start);
    return zone_->ReportStart(key, start);
  }

  void ComeOrGo(const std::string& meter_id) {
    if (away_.insert(meter_id).second) return;
    away_.erase(meter_id);
    zone_->NoteReturn();
    zone_->ServeWaiting();
    Settle(std::nullopt);
  }

  // The meter reads its bookings and acts on each move, though a confirmation may get lost.
  void Listen(const std::string& meter_id) {
    if (away_.contains(meter_id)) return;
    for (const auto& [key, booking] : zone_.checker().bookings()) {
      if (key.first != meter_id || !booking.has_previous_start()) continue;
      const absl::Time start = FromProto(booking.start());
      absl::Time& timer = timers_[key];
      if (timer != start && timer < zone_->now()) {
        Settle(ReportStart({key.first, key.second}, timer));
      } else if (timer == start || start >= zone_->now()) {
        timer = start;
        if (Pick(0, 4) > 0) Settle(zone_->Confirm({key.first, key.second}, start));
      }
    }
  }

  void TellWhoIsAway() {
    zone_->set_presence([this](const std::string& meter_id) { return !away_.contains(meter_id); });
  }

  // The write is lost, or stored with its confirmation lost, or acknowledged.
  void Settle(const std::optional<Zone::Outcome>& outcome) {
    Must(zone_->Audit());  // Also of a step whose write is about to be lost.
    const int64_t fate = Pick(0, 99);
    std::optional<Booking> acknowledged;
    if (fate >= 6 && outcome && outcome->index() == 0) acknowledged = *std::get<0>(*outcome);
    if (fate >= 3) zone_.Commit();
    if (fate < 9) zone_.Restart();
    TellWhoIsAway();
    const size_t seen = zone_.checker().history().size();
    zone_.Check();
    CheckMovesFrom(seen);
    CheckPlannedRunsLieAhead();
    timers_.Follow(zone_.checker().history());
    Must(zone_.checker().CheckRuns(timers_.Runs(zone_.checker(), zone_->timebase()), zone_->grid(),
                                   current_slot()));
    if (!acknowledged) return;
    v1::Booking told;
    ToProto(*acknowledged, zone_->timebase(), Detail::kBrief, &told);
    Must(zone_.checker().CheckAcknowledged(told.meter_id(), told.request_id(),
                                           FromProto(told.start()), told.sequence()));
  }

  void CheckMovesFrom(size_t first_event) {
    for (const v1::Event& event : std::span(zone_.checker().history()).subspan(first_event)) {
      const v1::Booking& booking = event.booking();
      if (booking.moves() != v1::MOVES_CONFIRMED || !away_.contains(booking.meter_id())) continue;
      const bool falls_back = booking.firm() && booking.has_previous_start();
      if (event.type() == v1::EVENT_TYPE_MOVED && !falls_back && !booking.best_effort())
        throw std::runtime_error("a start moved while its meter was away");
      if (event.type() == v1::EVENT_TYPE_LENGTHENED)
        throw std::runtime_error("a run grew while its meter was away");
      if (event.type() == v1::EVENT_TYPE_FIRM && booking.best_effort())
        throw std::runtime_error("a run became firm while its meter was away");
    }
  }

  void CheckPlannedRunsLieAhead() {
    for (const auto& [key, booking] : zone_.checker().bookings()) {
      if (booking.state() != v1::STATE_WAITING || !booking.has_start()) continue;
      // A zone that is catching up has yet to say that the wait is over.
      if (FromProto(booking.request().deadline()) <= zone_->now()) continue;
      if (FromProto(booking.start()) < zone_->now())
        throw std::runtime_error("a planned start has passed: " + booking.ShortDebugString());
    }
  }

  void ChangeSeries() {
    SeriesKey key(static_cast<SeriesKind>(Pick(0, 2)));
    if (key.kind != SeriesKind::kPrice && zone_->FindCircuit("c1").ok() && Pick(0, 1) == 0)
      key.circuit = "c1";
    if (key.kind == SeriesKind::kCapacity && Pick(0, 3) == 0) key.source = "grid";
    TimedSeries points = key.kind == SeriesKind::kPrice      ? RandomSeries(-50, 200)
                         : key.kind == SeriesKind::kCapacity ? RandomSeries(4000, 25'000)
                                                             : RandomSeries(-4000, 6000);
    Must(zone_->SetSeries(key, std::move(points), {.keep_rest = Pick(0, 3) == 0}));
  }

  void Rewire() {
    std::vector<Circuit> circuits = RandomCircuits(random_, 7000);
    for (int meter = 0; meter < 4; ++meter)
      circuits[random_() % circuits.size()].meters.push_back(absl::StrCat("m", meter));
    if (Pick(0, 7) == 0) circuits.clear();
    Must(zone_->SetCircuits(circuits));
    Settle(std::nullopt);
    v1::ZoneSettings settings;
    settings.set_meter_capacity_watts(Pick(0, 1) * Pick(7000, 14'000));
    settings.set_meter_phase_capacity_watts(Pick(0, 1) * Pick(4000, 9000));
    Must(zone_->Configure(settings));
    Settle(std::nullopt);
  }

  void SendAReading() {
    v1::ZoneSettings settings;
    settings.set_measured_by("main");
    if (zone_->settings().measured_by.empty()) Must(zone_->Configure(settings));
    const Reading reading{zone_->now() - Minutes(Pick(0, 1) * Pick(0, 60)), Pick(-2000, 15'000)};
    if (zone_->ReportReadings("main", {{&reading, 1}}).index() != 0)
      throw std::runtime_error("a reading was refused");
    Settle(std::nullopt);
  }

  // A plan is found in one step and applied in a later one, as when the zone goes on meanwhile.
  void Reoptimize() {
    if (plan_) {
      ApplyIfBetter(plan_->first, plan_->second, *zone_).IgnoreError();
      return plan_.reset();
    }
    PlanSnapshot snapshot = MovablePlan(*zone_);
    const auto solution =
        Solve(snapshot.problem, {.work_limit = 20'000, .current = snapshot.starts});
    if (!solution.ok()) return;
    Must(CheckSchedule(snapshot.problem, solution->starts));
    plan_.emplace(std::move(snapshot), solution->starts);
  }

  // During a solve, a request grows so that its planned start would reach a cut in the capacity,
  // just past the slots that were solved.
  void OutgrowThePlan() {
    const auto& [snapshot, starts] = *plan_;
    if (starts.empty()) return;
    const size_t index = random_() % starts.size();
    const absl::Time start = snapshot.timebase.Begin(starts[index]);
    const absl::Time cut = snapshot.timebase.Begin(Horizon(snapshot.problem.jobs).end);
    Must(zone_->SetSeries(SeriesKind::kCapacity, {{cut, 0}, {cut + Minutes(15), std::nullopt}}));
    Settle(std::nullopt);

    Sent& sent = sent_[std::stoul(snapshot.sources[index].request_id)];
    const BookingKey key{sent.meter_id, sent.request_id};
    if (!zone_->bookings().table().Find(key)) return;
    const absl::Duration duration = cut - start + Minutes(15);
    sent.request = {start, cut + duration + Minutes(15), {{duration, Watts(100)}}};
    Settle(zone_->Submit(key, sent.request, true));
  }

  void Resume() {
    const std::vector<v1::Event>& history = zone_.checker().history();
    v1::Resumption resumption;
    resumption.add_meter_ids("m1");
    resumption.set_after_sequence(Pick(0, std::ssize(history)));
    v1::ConnectResponse response;
    if (CatchUp(*zone_, resumption, [&] { return response.add_updates(); })) {
      if (resumption.after_sequence() >= zone_->bookings().forgotten_through())
        throw std::runtime_error("a needless snapshot");
      return;
    }
    std::vector<uint64_t> missed;
    std::vector<uint64_t> sent;
    for (size_t i = resumption.after_sequence(); i < history.size(); ++i) {
      if (history[i].booking().meter_id() == "m1") missed.push_back(i + 1);
    }
    for (const v1::Update& update : response.updates()) sent.push_back(update.event().sequence());
    if (sent != missed) throw std::runtime_error("resuming gave other events than the missed ones");
  }

  void CheckTotals() {
    const Timebase timebase = zone_->timebase();
    double watt_slots = 0;
    double rounding = 0;  // Each slot in which a stage begins or ends has its mean in whole watts.
    int64_t done = 0;
    for (const auto& [key, booking] : zone_.checker().bookings()) {
      if (booking.state() == v1::STATE_CANCELLED) continue;
      if (booking.state() != v1::STATE_DONE)
        throw std::runtime_error("never finished: " + booking.DebugString());
      ++done;
      if (!booking.has_start()) continue;
      const Job run = BookedRun(booking, timebase);
      if (booking.ending() == v1::ENDING_UNSPECIFIED && !booking.best_effort()) {
        watt_slots += run.profile.energy();
        continue;
      }
      // It counts to the second, from a start that the API may show only as a slot.
      const absl::Time start =
          booking.start_reported() ? timers_.Reported(key) : FromProto(booking.start());
      watt_slots += JoulesOfRun(booking, start) / absl::ToDoubleSeconds(timebase.slot_length());
      rounding += 2 + booking.request().stages_size();
    }
    const Balance& balance = zone_->accounts().balance();
    if (std::abs(watt_slots - balance.totals.energy_watt_slots) > rounding)
      throw std::runtime_error("the energy does not add up");
    for (const Service& service : {balance.ordinary_service, balance.best_effort_service})
      done -= service.full + service.cut_short + service.empty;
    if (done != 0) throw std::runtime_error("the requests that are done do not add up");
  }

  std::mt19937_64 random_;
  absl::Time now_;
  StoredZone zone_;
  const int64_t best_effort_percent_ = std::array{0, 30, 30, 80}[Pick(0, 3)];
  const bool is_wired_ = Pick(0, 1) == 0;
  const bool is_metered_ = Pick(0, 4) == 0;
  std::vector<Sent> sent_;
  std::set<std::string> away_;
  Timers timers_;
  std::optional<std::pair<PlanSnapshot, Schedule>> plan_;
};

int64_t FromEnvironment(const char* name, int64_t otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::stoll(text);
}

void Simulate(StoreKind kind, int64_t default_seeds) {
  const bool replay = std::getenv("GRIDLEVEL_SEED") != nullptr;
  const int64_t first = FromEnvironment("GRIDLEVEL_SEED", 1);
  const int64_t seeds = replay ? 1 : FromEnvironment("GRIDLEVEL_SEEDS", default_seeds);
  TestStore store(kind);
  std::array<int64_t, v1::EventType_ARRAYSIZE> seen{};
  for (int64_t seed = first; seed < first + seeds; ++seed) {
    Simulation simulation(store, seed);
    ASSERT_NO_THROW(simulation.Live()) << "replay with GRIDLEVEL_SEED=" << seed;
    for (size_t type = 1; type < seen.size(); ++type)
      seen[type] += simulation.Count(static_cast<v1::EventType>(type));
  }
  for (size_t type = 1; type < seen.size() && !replay; ++type) {
    EXPECT_GT(seen[type], 0) << "the simulation never caused " << v1::EventType_Name(type);
  }
}

TEST(Simulation, KeepsEveryPromiseOnSqlite) { Simulate(StoreKind::kSqlite, 40); }
TEST(Simulation, KeepsEveryPromiseOnPostgres) { Simulate(StoreKind::kPostgres, 8); }

}  // namespace
}  // namespace gridlevel::testing
