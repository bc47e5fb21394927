// A zone through outages, clock jumps, restarts and retention, and its limits.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "proto/convert.h"
#include "server/zone/catch_up.h"
#include "server/zone/plans.h"
#include "server/zone/views.h"
#include "tests/server/support/stored_zone.h"
#include "tests/server/zone_terms.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using absl::Hours;
using ::testing::HasSubstr;

class ZoneTest : public ::testing::Test {
 protected:
  StoredZone Make(ClockKind clock, PolicyKind policy = PolicyKind::kG, const Limits& limits = {}) {
    const ZoneSettings settings{.policy = {policy},
                                .notice = absl::Seconds(clock == ClockKind::kReal ? 30 : 0)};
    return {store_, absl::StrCat("zone ", ++zones_), settings, clock, Hour(0), limits};
  }

  TestStore store_{StoreKind::kSqlite};
  int zones_ = 0;
};

TEST_F(ZoneTest, AfterAnOutageStartsCountAsRunWhereMetersWereTold) {
  StoredZone zone = Make(ClockKind::kReal);
  const Slot told = Booked(zone->Submit({"m", "passed"}, Request(1, 6, 1), false)).start;
  Booked(zone->Submit({"m", "ahead"}, Request(1, 20, 1), false));
  zone.Commit();
  zone.Restart();
  zone->AdvanceTo(Hour(8.1));
  const Booking& passed = Booked(zone->Submit({"m", "passed"}, Request(1, 6, 1), false));
  EXPECT_EQ(passed.start, told);
  EXPECT_EQ(passed.state, v1::STATE_DONE);
  for (int minute = 0; minute < 13 * 60; ++minute)
    zone->AdvanceTo(Hour(8.1) + absl::Minutes(minute) + absl::Seconds(27));
  EXPECT_GT(Booked(zone->Submit({"m", "ahead"}, Request(1, 20, 1), false)).start, Slot(32));
  zone.Check();
}

TEST_F(ZoneTest, AClockThatStepsBackNeverMovesTheZoneBack) {
  StoredZone zone = Make(ClockKind::kReal, PolicyKind::kImmediate);
  zone->AdvanceTo(Hour(10));
  zone.Commit();
  zone.Restart();
  zone->AdvanceTo(Hour(2));
  EXPECT_EQ(zone->now(), Hour(10));
  EXPECT_EQ(Booked(zone->Submit({"m", "a"}, Request(2, 12, 1), false)).start, Slot(40));
  zone.Check();
}

TEST_F(ZoneTest, AJumpOfDecadesFinishesEverything) {
  for (const ClockKind clock : {ClockKind::kReal, ClockKind::kManual}) {
    StoredZone zone = Make(clock, PolicyKind::kForecast);
    Booked(zone->Submit({"m", "a"}, Request(1, 9, 2), false));
    zone->AdvanceTo(Hour(500'000));
    EXPECT_EQ(zone->accounts().balance().totals.energy_watt_slots, 8000);
    EXPECT_EQ(zone->bookings().table().size(), 0);
    EXPECT_GE(Booked(zone->Submit({"m", "b"}, Request(1, 500'003, 2), false)).start,
              Slot(2'000'000));
  }
}

TEST_F(ZoneTest, ARequestInsideTheNoticePeriodIsFirmAtOnce) {
  StoredZone zone = Make(ClockKind::kReal);
  zone->AdvanceTo(Hour(1) - absl::Seconds(10));
  const Booking& booking = Booked(zone->Submit({"m", "a"}, Request(1, 2, 1), false));
  EXPECT_EQ(booking.start, Slot(4));
  EXPECT_TRUE(booking.firm);
  zone.Check();
}

TEST_F(ZoneTest, RestartsChangeNoStartAndNoTotal) {
  for (const PolicyKind policy : {PolicyKind::kG, PolicyKind::kGreedy, PolicyKind::kImmediate}) {
    StoredZone steady = Make(ClockKind::kManual, policy);
    StoredZone restarted = Make(ClockKind::kManual, policy);
    std::mt19937_64 random(5);
    Problem problem;
    for (int slot = 0; slot < 130; ++slot) {
      for (StoredZone* zone : {&steady, &restarted}) (*zone)->AdvanceTo(Hour(slot / 4.0));
      for (int64_t left = slot < 80 ? Between(random, 1, 2) : 0; left > 0; --left) {
        const int64_t duration = Between(random, 1, 9);
        const Job job = MakeJob(slot, slot + duration + Between(random, 0, 40), duration,
                                Between(random, 1, 9));
        const TimedRequest request =
            Request(slot / 4.0, job.deadline.value / 4.0, duration / 4.0, job.profile.peak().value);
        for (StoredZone* zone : {&steady, &restarted})
          Booked((*zone)->Submit({"m", absl::StrCat(problem.jobs.size())}, request, false));
        problem.jobs.push_back(job);
      }
      restarted.Commit();
      restarted.Restart();
    }
    Schedule starts;
    Schedule on_arrival;
    for (size_t i = 0; i < problem.jobs.size(); ++i) {
      const std::string id = absl::StrCat(i);
      starts.push_back(steady->bookings()[*steady->bookings().table().Find({"m", id})].start);
      ASSERT_EQ(restarted->bookings()[*restarted->bookings().table().Find({"m", id})].start.value,
                starts.back().value)
          << PolicyName(policy) << " " << id;
      on_arrival.push_back(problem.jobs[i].release);
    }
    EXPECT_EQ(restarted->accounts().balance().totals.cost, Checked(problem, starts).cost);
    EXPECT_EQ(restarted->accounts().balance().totals.uncontrolled_cost,
              Checked(problem, on_arrival).cost);
  }
}

TEST_F(ZoneTest, AnAppliedPlanOutlivesARestart) {
  StoredZone zone = Make(ClockKind::kManual);
  for (const char* id : {"a", "b"}) Booked(zone->Submit({"m", id}, Request(0, 8, 1), false));
  const PlanSnapshot snapshot = MovablePlan(*zone);
  ASSERT_THAT(snapshot.starts, ::testing::Each(Slot(28)));
  Must(ApplyIfBetter(snapshot, {Slot(9), Slot(28)}, *zone));
  zone.Commit();
  zone.Restart();
  zone->AdvanceTo(Hour(9));
  zone.Check();
  EXPECT_EQ(LastDay(*zone).starts, (Schedule{Slot(9), Slot(28)}));
}

TEST_F(ZoneTest, APlanThatWasOvertakenIsNotApplied) {
  StoredZone zone = Make(ClockKind::kManual);
  for (const char* id : {"a", "b"}) Booked(zone->Submit({"m", id}, Request(0, 8, 1), false));
  const PlanSnapshot snapshot = MovablePlan(*zone);
  Booked(zone->Submit({"m", "tall"}, Request(2, 3, 1, 9000), false));
  EXPECT_THAT(std::string(ApplyIfBetter(snapshot, {Slot(8), Slot(28)}, *zone).message()),
              HasSubstr("no better"));
  Must(zone->SetSeries(SeriesKind::kCapacity, {{kAlways, 9000}}));
  EXPECT_THAT(std::string(ApplyIfBetter(snapshot, {Slot(8), Slot(28)}, *zone).message()),
              HasSubstr("capacity"));
  zone.Check();
}

TEST_F(ZoneTest, OldHistoryIsTrimmedAndSaysSo) {
  StoredZone zone = Make(ClockKind::kManual, PolicyKind::kGreedy);
  for (int day = 0; day < 30; ++day) {
    zone->AdvanceTo(Hour(24 * day));
    Booked(zone->Submit({"m", absl::StrCat(day)}, Request(24 * day, 24 * day + 5, 1), false));
    zone.Commit();
    zone.Check();
  }
  zone.Restart();
  zone.Check();
  EXPECT_EQ(zone->bookings().table().size(), 8);
  EXPECT_LE(Must(ReadWholeZone(*store_, zone->name())).entries.size(), 9);
  v1::WatchEventsResponse events;
  EXPECT_TRUE(absl::IsOutOfRange(ReadEvents(*zone, 3, &events)));
  EXPECT_TRUE(absl::IsOutOfRange(ReadEvents(*zone, 9999, &events)));

  v1::Resumption resumption;
  resumption.add_meter_ids("m");
  resumption.set_after_sequence(3);
  v1::ConnectResponse response;
  EXPECT_TRUE(CatchUp(*zone, resumption, [&] { return response.add_updates(); }));
  EXPECT_EQ(response.updates_size(), 8);
}

TEST_F(ZoneTest, EachLimitHasItsReason) {
  StoredZone zone =
      Make(ClockKind::kManual, PolicyKind::kG,
           {.power = Watts(5000), .open_requests_per_meter = 1, .requests_per_zone = 2});
  EXPECT_EQ(ReasonOf(zone->Submit({"m", "a"}, Request(0, 5, 1, 5001), false)),
            Reason::kInvalidPower);
  EXPECT_EQ(ReasonOf(zone->Submit({"m", "a"}, Request(0, 24 * 14 + 1, 1), false)),
            Reason::kWindowTooLong);
  EXPECT_EQ(ReasonOf(zone->Submit({"m", "a"}, Request(24 * 35, 24 * 35 + 1, 1), false)),
            Reason::kTooFarAhead);
  Booked(zone->Submit({"m", "a"}, Request(0, 5, 1), false));
  Booked(zone->Submit({"m", "a"}, Request(0, 6, 1), true));
  EXPECT_EQ(ReasonOf(zone->Submit({"m", "b"}, Request(0, 5, 1), false)), Reason::kTooManyRequests);
  Booked(zone->Submit({"n", "a"}, Request(0, 5, 1), false));
  EXPECT_EQ(ReasonOf(zone->Submit({"o", "a"}, Request(0, 5, 1), false)), Reason::kTooManyRequests);
  zone.Check();
}

TEST_F(ZoneTest, RevokingKeepsTheInvariants) {
  StoredZone zone = Make(ClockKind::kManual, PolicyKind::kImmediate);
  Booked(zone->Submit({"m", "running"}, Request(0, 9, 5), false));
  Booked(zone->Submit({"m", "waiting"}, Request(5, 9, 1), false));
  zone->AdvanceTo(zone->now() + absl::Minutes(100));
  EXPECT_EQ(zone->Revoke(std::vector<JobId>{0, 1}), 2);
  EXPECT_TRUE(zone->bookings()[0].ended_early);
  EXPECT_EQ(zone->Audit(), absl::OkStatus());
  zone.Check();
}

TEST_F(ZoneTest, AReplacedProfileKeepsNoMemoryThatTheLimitsDoNotCount) {
  StoredZone zone = Make(ClockKind::kManual);
  TimedRequest large = Request(0, 100, 1);
  for (int stage = 1; stage < 300; ++stage) large.stages.push_back({Hours(0.25), Watts(stage)});
  Booked(zone->Submit({"m", "a"}, large, false));
  EXPECT_LT(Booked(zone->Submit({"m", "a"}, Request(0, 100, 1), true)).request.stages.capacity(),
            10);
  zone.Commit();
  zone.Restart();
  EXPECT_LT(zone->bookings()[0].request.stages.capacity(), 10);
}

TEST_F(ZoneTest, AReportThatReachesIntoThePresentSlotIsHeldToTheMetersLimits) {
  StoredZone zone =
      Make(ClockKind::kManual, PolicyKind::kImmediate, {.open_requests_per_meter = 1});
  Booked(zone->Submit({"m", "done"}, Request(0, 5, 1), false));
  zone->AdvanceTo(Hour(3));
  Booked(zone->Submit({"m", "open"}, Request(3, 9, 1), false));
  EXPECT_TRUE(std::holds_alternative<Rejection>(zone->ReportStart({"m", "done"}, Hour(2.1))));
  zone.Check();
}

TEST_F(ZoneTest, ConfigurationAppliesOnlyWhenItChanges) {
  StoredZone zone = Make(ClockKind::kManual);
  const auto policy = [](const char* name) {
    v1::ZoneSettings settings;
    settings.set_policy(name);
    return settings;
  };
  Must(zone->ConfigureOnce(policy("greedy")));
  Must(zone->Configure(policy("replan")));
  zone.Commit();
  zone.Restart();
  Must(zone->ConfigureOnce(policy("greedy")));
  EXPECT_EQ(zone->settings().policy.kind, PolicyKind::kReplan);
  Must(zone->ConfigureOnce(policy("ad")));
  EXPECT_EQ(zone->settings().policy.kind, PolicyKind::kAd);
}

TEST_F(ZoneTest, TheSlotLengthIsFixedByTheFirstRequest) {
  StoredZone zone = Make(ClockKind::kManual);
  v1::ZoneSettings settings;
  settings.mutable_slot_length()->set_seconds(3600);
  Must(zone->Configure(settings));
  EXPECT_EQ(Booked(zone->Submit({"m", "a"}, Request(2, 3, 0.1), false)).start, Slot(2));
  settings.mutable_slot_length()->set_seconds(60);
  EXPECT_TRUE(absl::IsFailedPrecondition(zone->Configure(settings)));
  zone.Check();
}

// A checker that cannot fail proves nothing, so each is shown a history that breaks its promise.
TEST_F(ZoneTest, TheCheckersNoticeBrokenPromises) {
  StoredZone zone = Make(ClockKind::kManual);
  Booked(zone->Submit({"m", "a"}, Request(1, 8, 1), false));
  zone->AdvanceTo(Hour(9));
  zone.Check();
  const std::vector<v1::Event>& good = zone.checker().history();
  ASSERT_EQ(good.at(1).type(), v1::EVENT_TYPE_MOVED);
  const auto complaint = [&](size_t index, const std::function<void(v1::Event&)>& spoil) {
    PromiseChecker checker;
    absl::Status status;
    for (size_t i = 0; i <= index; ++i) {
      v1::Event event = good[i];
      if (i == index) spoil(event);
      status.Update(checker.Observe(event));
    }
    return std::string(status.message());
  };
  const auto start_at = [](double hour) {
    return [=](v1::Event& event) { ToProto(Hour(hour), event.mutable_booking()->mutable_start()); };
  };
  EXPECT_THAT(complaint(1, [](v1::Event& event) { event.set_sequence(3); }),
              HasSubstr("out of order"));
  EXPECT_THAT(complaint(1, [](v1::Event& event) { event.set_type(v1::EVENT_TYPE_ACCEPTED); }),
              HasSubstr("booked twice"));
  EXPECT_THAT(complaint(0, start_at(0.5)), HasSubstr("outside its window"));
  EXPECT_THAT(complaint(0, start_at(-1)), HasSubstr("in the past"));
  EXPECT_THAT(complaint(1, start_at(0.75)), HasSubstr("without full notice"));
  EXPECT_THAT(complaint(3, start_at(3)), HasSubstr("a firm start moved"));

  PromiseChecker checker;
  Must(checker.Observe(good[0]));
  EXPECT_FALSE(checker.CheckAcknowledged("m", "b", Hour(7), 1).ok());
  EXPECT_FALSE(checker.CheckListing({}).ok());
  EXPECT_FALSE(
      checker.CheckCapacity({.capacity = StepSeries<Watts>(Watts(999))}, absl::Minutes(15), Hour(0))
          .ok());
}

}  // namespace
}  // namespace gridlevel::testing
