// A zone whose loads end early, or take what they can get.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "core/model/checker.h"
#include "proto/convert.h"
#include "server/zone/plans.h"
#include "server/zone/views.h"
#include "tests/server/support/run_promises.h"
#include "tests/server/support/stored_zone.h"
#include "tests/server/zone_terms.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

TimedRequest BestEffort(double release, double deadline, double hours, int64_t watts = 1000) {
  TimedRequest request = Request(release, deadline, hours, watts);
  request.best_effort = true;
  return request;
}

class BestEffortTest : public ::testing::Test {
 protected:
  void Make(PolicyKind policy, std::optional<double> capacity = std::nullopt,
            ClockKind clock = ClockKind::kManual, absl::Duration slot = absl::Minutes(15)) {
    const ZoneSettings settings{.slot_length = slot,
                                .policy = {policy},
                                .notice = absl::Seconds(clock == ClockKind::kReal ? 30 : 0)};
    stored_ = std::make_unique<StoredZone>(store_, absl::StrCat(++zones_), settings, clock);
    if (capacity) Must(zone().SetSeries(SeriesKind::kCapacity, {{kAlways, capacity}}));
  }
  void TearDown() override { stored_->Check(); }

  Zone& zone() { return **stored_; }
  void Restart() {
    stored_->Commit();
    stored_->Restart();
  }
  void Submit(const char* id, const TimedRequest& request, v1::Moves moves = {}) {
    Booked(zone().Submit({id, "r"}, request, false, moves));
  }
  Zone::Outcome End(const char* id, double hour, Ending ending = Ending::kFinished) {
    return zone().ReportEnd({id, "r"}, Hour(hour), ending);
  }

  v1::Booking Seen(const char* id) {
    stored_->Check();
    return stored_->checker().bookings().at({id, "r"});
  }
  // The state, and the hours of the run.
  std::string Told(const char* id) {
    const v1::Booking booking = Seen(id);
    std::string state = v1::State_Name(booking.state()).substr(6);
    if (!booking.has_start()) return state;
    const auto hour = [](const auto& time) {
      return absl::ToDoubleHours(FromProto(time) - Hour(0));
    };
    return absl::StrCat(state, " ", hour(booking.start()), " ", hour(booking.end()));
  }
  v1::ZoneStatus Status() {
    v1::Zone described;
    Describe(zone(), &described);
    return described.status();
  }

  TestStore store_{StoreKind::kSqlite};
  std::unique_ptr<StoredZone> stored_;
  int zones_ = 0;
};

TEST_F(BestEffortTest, AnEndFreesTheRoomAndCountsWhatRan) {
  Make(PolicyKind::kImmediate, 1000);
  Submit("a", Request(0, 4, 4));
  zone().AdvanceTo(Hour(1.125));
  EXPECT_EQ(ReasonOf(zone().Submit({"b", "r"}, Request(0, 4, 2), false)), Reason::kCapacity);
  Booked(End("a", 1.125));
  EXPECT_EQ(Told("a"), "DONE 0 1.125");
  Submit("b", Request(0, 4, 2));
  Restart();
  zone().AdvanceTo(Hour(5));
  EXPECT_EQ(Status().energy_watt_hours(), 3125);
  EXPECT_EQ(Status().ordinary_service().asked_watt_hours(), 6000);
  EXPECT_EQ(Status().ordinary_service().delivered_watt_hours(), 3125);
  EXPECT_EQ(Status().ordinary_service().full_requests(), 2);
}

TEST_F(BestEffortTest, ALateEndCorrectsTheTotalsOnce) {
  Make(PolicyKind::kImmediate, std::nullopt, ClockKind::kReal);
  Submit("a", Request(1, 5, 4));
  zone().AdvanceTo(Hour(72));
  Restart();
  EXPECT_EQ(Status().energy_watt_hours(), 4000);
  const uint64_t sequence = Booked(End("a", 2, Ending::kLeft)).sequence;
  Restart();
  EXPECT_EQ(Booked(End("a", 3)).sequence, sequence);
  EXPECT_EQ(Status().energy_watt_hours(), 1000);
  EXPECT_EQ(Status().cost(), 4e6);
  EXPECT_EQ(Status().uncontrolled_cost(), 4e6);
  EXPECT_EQ(Status().ordinary_service().full_requests(), 0);
  EXPECT_EQ(Status().ordinary_service().cut_short_requests(), 1);
}

TEST_F(BestEffortTest, ALoadThatLeftDuringAnOutageNeverRan) {
  Make(PolicyKind::kG, std::nullopt, ClockKind::kReal);
  Submit("a", Request(1, 6, 1));
  zone().AdvanceTo(Hour(9));
  Booked(End("a", 2, Ending::kLeft));
  EXPECT_EQ(Told("a"), "DONE");
  EXPECT_EQ(Status().energy_watt_hours(), 0);
  EXPECT_EQ(Status().ordinary_service().empty_requests(), 1);
  EXPECT_EQ(Status().ordinary_service().wait_seconds(), 3600);
}

TEST_F(BestEffortTest, BadEndsHaveTheirOwnReasonsAndChangeNothing) {
  Make(PolicyKind::kImmediate, 1000);
  Submit("a", Request(1, 5, 4));
  Submit("waits", BestEffort(1, 3, 1));
  zone().AdvanceTo(Hour(2));
  const uint64_t sequence = zone().journal().last_sequence();
  EXPECT_EQ(ReasonOf(End("a", 0.9)), Reason::kEndBeforeStart);
  EXPECT_EQ(ReasonOf(End("a", 0.9, Ending::kLeft)), Reason::kEndBeforeStart);
  EXPECT_EQ(ReasonOf(End("waits", 2)), Reason::kEndBeforeStart);
  EXPECT_EQ(ReasonOf(End("a", 2.1)), Reason::kEndAhead);
  EXPECT_EQ(ReasonOf(End("nobody", 2)), Reason::kUnknownRequest);
  EXPECT_EQ(ReasonOf(zone().ReportEnd({"a", "r"}, absl::InfiniteFuture(), Ending::kLeft)),
            Reason::kInvalidTime);
  EXPECT_EQ(zone().journal().last_sequence(), sequence);

  Booked(End("a", 2.05));  // A clock that is a little fast.
  EXPECT_EQ(Told("a"), "DONE 1 2");
  EXPECT_EQ(ReasonOf(zone().ReportStart({"a", "r"}, Hour(1.5))), Reason::kAlreadyEnded);
  Booked(zone().ReportStart({"a", "r"}, Hour(1)));
}

TEST_F(BestEffortTest, UnderEveryPolicyAWaitingLoadTakesOverInsideTheSlot) {
  for (const PolicyKind policy : AllPolicies()) {
    SCOPED_TRACE(PolicyName(policy));
    Make(policy, 1000, ClockKind::kReal);
    zone().AdvanceTo(Hour(1.0625));
    Submit("a", BestEffort(0, 3, 9));
    Submit("b", BestEffort(0, 2.875, 9));
    EXPECT_EQ(Told("a"), "RUNNING 1.0625 3");
    EXPECT_EQ(Told("b"), "WAITING");
    Restart();
    zone().AdvanceTo(Hour(2.125));
    EXPECT_EQ(FromProto(Status().longest_wait()), absl::Hours(1.0625));
    Booked(End("a", 2.125));
    EXPECT_EQ(Told("b"), "RUNNING 2.125 2.875");
    zone().AdvanceTo(Hour(4));
    EXPECT_EQ(Status().energy_watt_hours(), 1812.5);
    const v1::Service service = Status().best_effort_service();
    EXPECT_EQ(service.delivered_watt_hours(), 1812.5);
    EXPECT_EQ(service.wait_seconds(), 1.0625 * 3600);
    EXPECT_EQ(service.cut_short_requests(), 1);
  }
}

TEST_F(BestEffortTest, AWindowShorterThanASlotIsServed) {
  Make(PolicyKind::kG);
  zone().AdvanceTo(Hour(0.0625));
  Submit("a", BestEffort(0, 0.1875, 5));
  EXPECT_EQ(Told("a"), "RUNNING 0.0625 0.1875");
  EXPECT_EQ(ReasonOf(End("a", 0.05, Ending::kLeft)), Reason::kEndBeforeStart);
}

TEST_F(BestEffortTest, ARunInsideALongSlotGetsNoMoreThanItAskedFor) {
  Make(PolicyKind::kImmediate, std::nullopt, ClockKind::kManual, absl::Hours(24));
  zone().AdvanceTo(Hour(1));
  Submit("a", BestEffort(0, 70, 1, 24'000));
  EXPECT_EQ(Told("a"), "RUNNING 1 2");
  zone().AdvanceTo(Hour(72));
  EXPECT_EQ(Status().energy_watt_hours(), 24'000);
}

TEST_F(BestEffortTest, StagesThatBeginInsideASlotCountOnce) {
  Make(PolicyKind::kImmediate);
  zone().AdvanceTo(Hour(0.125));
  TimedRequest request = BestEffort(0, 9, 0.25, 8000);
  request.stages.insert(request.stages.end(), {{absl::Minutes(15), Watts(0)}, request.stages[0]});
  Submit("a", request);
  request.best_effort = false;
  Submit("ordinary", request);
  Booked(zone().ReportStart({"ordinary", "r"}, Hour(0.125)));
  zone().AdvanceTo(Hour(2));
  Booked(End("ordinary", 0.875));
  EXPECT_EQ(Status().energy_watt_hours(), 8000);
}

TEST_F(BestEffortTest, OnShortSlotsAPlannedStartIsKept) {
  Make(PolicyKind::kImmediate, std::nullopt, ClockKind::kManual, absl::Seconds(225));
  Submit("a", BestEffort(0.0625, 0.1875, 0.125));
  zone().AdvanceTo(Hour(1));
  EXPECT_EQ(Told("a"), "DONE 0.0625 0.1875");
}

TEST_F(BestEffortTest, ASolveLeavesARunTheWholeOfItsLastSlot) {
  Make(PolicyKind::kImmediate, 10'000);
  Submit("ordinary", Request(0.25, 0.75, 0.25, 7000));
  zone().AdoptPlan(std::vector<Move>{{0, Slot(2)}});
  zone().AdvanceTo(Hour(0.0625));
  Submit("a", BestEffort(0, 9, 0.25, 7000));
  EXPECT_EQ(Told("a"), "RUNNING 0.0625 0.3125");
  const Problem problem = MovablePlan(zone()).problem;
  Must(CheckSchedule(problem, Schedule{Slot(2)}));
  EXPECT_FALSE(CheckSchedule(problem, Schedule{Slot(1)}).ok());
}

TEST_F(BestEffortTest, AGiantThatNeverRunsLeavesTheTotalsAlone) {
  Make(PolicyKind::kImmediate, 7000);
  Submit("a", BestEffort(0, 9, 1, 3333));
  Submit("giant", BestEffort(0, 9, 9, kMaxPower.value));
  zone().AdvanceTo(Hour(5));
  zone().AdvanceTo(Hour(10));
  EXPECT_EQ(Status().uncontrolled_cost(), 4.0 * 3333 * 3333);
}

TEST_F(BestEffortTest, AFirmRunMakesWayForItsOwnReplacement) {
  Make(PolicyKind::kImmediate, 1000);
  Submit("a", BestEffort(1, 3, 2), v1::MOVES_NEVER);
  EXPECT_EQ(ReasonOf(zone().Submit({"a", "r"}, Request(1, 3, 2, 1001), true)), Reason::kCapacity);
  EXPECT_EQ(Told("a"), "SCHEDULED 1 3");
  EXPECT_FALSE(Booked(zone().Submit({"a", "r"}, Request(1, 3, 2), true)).request.best_effort);
}

TEST_F(BestEffortTest, AFirmRunGrowsAsRoomFrees) {
  Make(PolicyKind::kImmediate, 1000);
  Submit("ordinary", Request(2, 3, 1));
  Submit("a", BestEffort(0, 8, 4));
  zone().AdvanceTo(Hour(1));
  EXPECT_EQ(Told("a"), "RUNNING 0 2");
  Restart();
  Booked(zone().Cancel({"ordinary", "r"}));
  EXPECT_EQ(Told("a"), "RUNNING 0 4");
  // A lower capacity takes nothing back, and is reported.
  Must(zone().SetSeries(SeriesKind::kCapacity, {{kAlways, 500}}));
  EXPECT_EQ(Told("a"), "RUNNING 0 4");
  EXPECT_EQ(Status().overload().excess_watts(), 500);
}

TEST_F(BestEffortTest, APlannedRunGivesWayToOrdinaryRequests) {
  Make(PolicyKind::kImmediate, 1000);
  Submit("a", BestEffort(1, 5, 4));
  EXPECT_EQ(Told("a"), "WAITING 1 5");
  Submit("late", Request(3, 5, 2));
  EXPECT_EQ(Told("a"), "WAITING 1 3");
  Submit("early", Request(1, 3, 2));
  EXPECT_EQ(Told("a"), "WAITING");
  zone().AdvanceTo(Hour(6));
  EXPECT_EQ(Told("a"), "DONE");
  EXPECT_EQ(Status().best_effort_service().empty_requests(), 1);
  EXPECT_EQ(Status().best_effort_service().wait_seconds(), 4 * 3600);
}

TEST_F(BestEffortTest, ARunWaitsOutACurtailmentThatWouldCutIt) {
  Make(PolicyKind::kG);
  Must(zone().SetSeries(SeriesKind::kCapacity, {{Hour(0.5), 0}, {Hour(2), std::nullopt}}));
  Submit("a", BestEffort(0, 8, 4));
  zone().AdvanceTo(Hour(3));
  EXPECT_EQ(Told("a"), "RUNNING 2 6");
}

TEST_F(BestEffortTest, ARunBecomesFirmOnlyWhileItsMeterListens) {
  Make(PolicyKind::kImmediate);
  bool present = false;
  zone().set_presence([&](const std::string&) { return present; });
  Submit("a", BestEffort(0, 8, 1), v1::MOVES_CONFIRMED);
  Submit("deaf", BestEffort(500, 508, 1), v1::MOVES_NEVER);
  EXPECT_EQ(Told("deaf"), "SCHEDULED 500 501");
  zone().AdvanceTo(Hour(2.125));
  Restart();
  zone().set_presence([&](const std::string&) { return present; });
  EXPECT_EQ(Seen("a").state(), v1::STATE_WAITING);
  present = true;
  zone().NoteReturn();
  zone().ServeWaiting();
  EXPECT_EQ(Told("a"), "RUNNING 2.125 3.125");
}

TEST_F(BestEffortTest, AMeterThatCannotHearGetsNoMoreThanItsAnswer) {
  for (const v1::Moves moves : {v1::MOVES_CONFIRMED, v1::MOVES_NEVER}) {
    Make(PolicyKind::kImmediate, 1000);
    bool present = true;
    zone().set_presence([&](const std::string&) { return present; });
    Submit("ordinary", Request(2, 8, 6));
    Submit("a", BestEffort(0, 8, 4), moves);
    zone().AdvanceTo(Hour(1));
    Submit("waits", BestEffort(0, 8, 1), moves);
    present = false;
    Booked(zone().Cancel({"ordinary", "r"}));
    zone().AdvanceTo(Hour(1.5));
    EXPECT_EQ(Told("a"), "RUNNING 0 2");
    EXPECT_EQ(Seen("waits").state(), v1::STATE_WAITING);
    Restart();
    zone().set_presence([&](const std::string&) { return present; });
    present = true;
    zone().NoteReturn();
    zone().ServeWaiting();
    EXPECT_EQ(Told("a"), "RUNNING 0 4");
  }
}

TEST_F(BestEffortTest, AbsentMetersDoNotKeepRoomFromThoseBehindThem) {
  Make(PolicyKind::kImmediate, 1000);
  zone().set_presence([](const std::string&) { return false; });
  Submit("first", BestEffort(0, 10, 10));
  for (int i = 0; i < 300; ++i)
    Submit(absl::StrCat("absent", i).c_str(), BestEffort(0, 10, 10), v1::MOVES_CONFIRMED);
  zone().AdvanceTo(Hour(0.125));
  Submit("last", BestEffort(0, 10, 10));
  Booked(End("first", 0.125));
  EXPECT_EQ(Told("last"), "RUNNING 0.125 10");
}

// More room frees at once than one command may hand out.
TEST_F(BestEffortTest, NewcomersDoNotPassUrgentLoadsThatAreNotReachedYet) {
  constexpr int64_t kLoads = 200;
  Make(PolicyKind::kForecast, kLoads * 1000);
  Submit("all", Request(0, 48, 48, kLoads * 1000));
  for (int i = 0; i < kLoads; ++i) Submit(absl::StrCat("old", i).c_str(), BestEffort(0, 48, 48));
  zone().AdvanceTo(Hour(30.125));
  Booked(End("all", 30.125));
  for (int i = 0; i < kLoads; ++i) Submit(absl::StrCat("new", i).c_str(), BestEffort(0, 32, 2));
  zone().AdvanceTo(Hour(30.5));
  stored_->Check();
  int running = 0;
  for (const auto& [key, booking] : stored_->checker().bookings())
    running += int{key.first.starts_with("old") && booking.state() == v1::STATE_RUNNING};
  EXPECT_EQ(running, kLoads);
}

TEST_F(BestEffortTest, ANewcomerTakesRoomThatIsTooSmallForALongLine) {
  Make(PolicyKind::kImmediate, 25'000);
  for (int i = 0; i < 300; ++i) Submit(absl::StrCat(i).c_str(), BestEffort(0, 10, 10, 11'000));
  zone().AdvanceTo(Hour(0.125));
  Booked(End("0", 0.125));
  Submit("small", BestEffort(0, 0.25, 0.125));
  EXPECT_EQ(Told("small"), "RUNNING 0.125 0.25");
}

TEST_F(BestEffortTest, TheLastSecondsOfASlotAreNoRun) {
  Make(PolicyKind::kForecast, 1000, ClockKind::kManual, absl::Hours(1));
  Submit("ordinary", Request(1, 2, 1));
  zone().AdvanceTo(Hour(0.99));
  Submit("a", BestEffort(0, 10, 1));
  zone().AdvanceTo(Hour(11));
  EXPECT_EQ(Status().best_effort_service().delivered_watt_hours(), 1000);
}

TEST_F(BestEffortTest, ALoadThatStartedUnaskedIsBookedAndReported) {
  Make(PolicyKind::kImmediate, 1000);
  Submit("ordinary", Request(0, 4, 4));
  Submit("a", BestEffort(0, 3, 9));
  zone().AdvanceTo(Hour(2));
  Booked(zone().ReportStart({"a", "r"}, Hour(1.125)));
  EXPECT_EQ(Told("a"), "RUNNING 1.125 3");
  EXPECT_TRUE(Status().has_overload());
  Booked(End("a", 2, Ending::kLeft));
  EXPECT_FALSE(Status().has_overload());
}

TEST_F(BestEffortTest, ALoadThatFinishesInTheSlotOfItsArrivalTeachesNothing) {
  Make(PolicyKind::kImmediate);
  const auto habits_after = [&](const char* id, double came, double finished) {
    zone().AdvanceTo(Hour(came));
    Submit(id, BestEffort(came, 9, 4));
    zone().AdvanceTo(Hour(finished));
    Booked(End(id, finished));
    zone().SaveMemory();
    stored_->Commit();
    return Must(ReadWholeZone(*store_, zone().name())).parts["habits"];
  };
  EXPECT_EQ(habits_after("corrected", 0.05, 0.1), "");
  EXPECT_NE(habits_after("full", 0.2, 0.3), "");
}

TEST_F(BestEffortTest, HabitsOutlastRestartsAndAChangeOfPolicy) {
  Make(PolicyKind::kImmediate);
  Submit("a", BestEffort(0, 8, 4));
  zone().AdvanceTo(Hour(1));
  Booked(End("a", 1));
  zone().AdvanceTo(Hour(2));
  Restart();
  const auto stored = [&] { return Must(ReadWholeZone(*store_, zone().name())).parts["habits"]; };
  const std::string habits = stored();
  EXPECT_NE(habits, "");
  v1::ZoneSettings settings;
  settings.set_policy("forecast");
  Must(zone().Configure(settings));
  zone().AdvanceTo(Hour(3));
  stored_->Commit();
  EXPECT_EQ(stored(), habits);
}

TEST_F(BestEffortTest, HindsightAndReoptimizationSeeWhatRanAndWhatIsPlanned) {
  Make(PolicyKind::kImmediate, 2000);
  Submit("left", Request(0, 8, 4));
  Submit("full", BestEffort(0, 6, 5));
  zone().AdvanceTo(Hour(2));
  Booked(End("left", 1, Ending::kLeft));
  Booked(End("full", 2));
  zone().AdvanceTo(Hour(7));
  const PlanSnapshot day = LastDay(zone());
  EXPECT_EQ(day.problem.jobs, (std::vector<Job>{{Slot(0), Slot(4), {Slots(4), Watts(1000)}},
                                                {Slot(0), Slot(24), {Slots(8), Watts(1000)}}}));
  EXPECT_EQ(Must(CheckSchedule(day.problem, day.starts)).cost, Status().cost());

  // The planned run is load to the solver, but leaves it all the room.
  Submit("planned", BestEffort(8, 9, 1, 2000));
  Submit("movable", Request(8, 12, 1, 2000));
  EXPECT_EQ(Told("planned"), "WAITING");
  const PlanSnapshot plan = MovablePlan(zone());
  ASSERT_EQ(plan.starts.size(), 1);
  zone().AdoptPlan(std::vector<Move>{{plan.sources[0].id, Slot(40)}});
  EXPECT_EQ(Told("planned"), "WAITING 8 9");
  const Problem after = MovablePlan(zone()).problem;
  EXPECT_EQ(Must(CheckSchedule(after, Schedule{Slot(32)})).peak, Watts(4000));
}

TEST(RunPromises, EachCheckFailsOnAHistoryThatBreaksIt) {
  v1::Booking running;
  running.set_best_effort(true);
  running.set_state(v1::STATE_RUNNING);
  running.set_firm(true);
  running.mutable_start()->set_seconds(100);
  running.mutable_end()->set_seconds(200);
  running.mutable_request()->mutable_deadline()->set_seconds(300);
  running.mutable_request()->mutable_duration()->set_seconds(200);
  running.mutable_request()->set_power_watts(1);
  const auto event = [&](v1::EventType type, int64_t now, int64_t start, int64_t end) {
    v1::Event made;
    made.set_type(type);
    made.mutable_time()->set_seconds(now);
    *made.mutable_booking() = running;
    made.mutable_booking()->mutable_start()->set_seconds(start);
    made.mutable_booking()->mutable_end()->set_seconds(end);
    return made;
  };
  const auto step = [&](auto... fields) {
    return CheckBestEffortStep(running, event(fields...), absl::Seconds(30)).ToString();
  };
  EXPECT_EQ(step(v1::EVENT_TYPE_LENGTHENED, 150, 100, 300), "OK");
  EXPECT_THAT(step(v1::EVENT_TYPE_LENGTHENED, 150, 101, 300), HasSubstr("firm start moved"));
  EXPECT_THAT(step(v1::EVENT_TYPE_LENGTHENED, 150, 100, 199), HasSubstr("shrank"));
  EXPECT_THAT(step(v1::EVENT_TYPE_LENGTHENED, 171, 100, 300), HasSubstr("without full notice"));
  EXPECT_THAT(step(v1::EVENT_TYPE_LENGTHENED, 150, 100, 301), HasSubstr("outside its window"));
  EXPECT_THAT(step(v1::EVENT_TYPE_ACCEPTED, 50, 50, 300), HasSubstr("longer than asked"));
  EXPECT_THAT(step(v1::EVENT_TYPE_DONE, 150, 100, 300), HasSubstr("without its event"));
  EXPECT_THAT(step(v1::EVENT_TYPE_MOVED, 150, 100, 200), HasSubstr("out of turn"));
  EXPECT_THAT(step(v1::EVENT_TYPE_ACCEPTED, 150, 100, 200), HasSubstr("in the past"));

  v1::Event ended = event(v1::EVENT_TYPE_END_REPORTED, 150, 100, 150);
  EXPECT_THAT(CheckEndReport(running, ended).ToString(), HasSubstr("is not done"));
  ended.mutable_booking()->set_state(v1::STATE_DONE);
  ended.mutable_booking()->set_ending(v1::ENDING_LEFT);
  EXPECT_EQ(CheckEndReport(running, ended), absl::OkStatus());
  EXPECT_THAT(CheckEndReport(ended.booking(), ended).ToString(), HasSubstr("out of turn"));
  ended.mutable_booking()->mutable_end()->set_seconds(151);
  EXPECT_THAT(CheckEndReport(running, ended).ToString(), HasSubstr("more than what ran"));
}

}  // namespace
}  // namespace gridlevel::testing
