// A zone's circuits, series and readings, through changes and restarts.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "server/zone/load_check.h"
#include "server/zone/plans.h"
#include "server/zone/site_views.h"
#include "server/zone/views.h"
#include "tests/server/support/stored_zone.h"
#include "tests/server/zone_terms.h"

namespace gridlevel::testing {
namespace {

using absl::Hours;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using enum SeriesKind;

class SiteTest : public ::testing::Test {
 protected:
  v1::ZoneStatus Status() {
    v1::Zone described;
    Describe(*zone_, &described);
    return described.status();
  }
  void Restart() {
    zone_.Commit();
    zone_.Restart();
  }
  Watts CapacityAt(double hour) {
    return zone_->grid().capacity.At(zone_->timebase().Floor(Hour(hour)));
  }
  void Read(const char* meter, double watts) {
    const Reading reading{zone_->now(), watts};
    ASSERT_EQ(zone_->ReportReadings(meter, {{&reading, 1}}).index(), 0);
  }

  void TearDown() override { zone_.Check(); }

  TestStore store_{StoreKind::kSqlite};
  StoredZone zone_{store_, "site", {.notice = absl::ZeroDuration()}, ClockKind::kManual};
};

TEST_F(SiteTest, ANewTreeMovesNoFirmStartAndTheOverloadNamesItsCircuit) {
  for (const char* id : {"a", "b"})
    Booked(zone_->Submit({"bay-1", id}, Request(1, 3, 2, 7000), false, v1::MOVES_NEVER));
  const Booking& movable = Booked(zone_->Submit({"bay-2", "c"}, Request(1, 6, 3, 7000), false));
  Must(zone_->SetCircuits({{.name = "garage", .fuse = {Watts(11'000)}, .meters = {"bay-*"}}}));
  EXPECT_EQ(movable.start, Slot(12));
  zone_.Check();
  Restart();
  EXPECT_EQ(Status().overload().limit().circuit(), "garage");
  EXPECT_EQ(Status().overload().excess_watts(), 3000);
  EXPECT_THAT(std::get<Rejection>(zone_->Submit({"bay-3", "d"}, Request(1, 3, 1), false)).message,
              HasSubstr("circuit \"garage\""));
  Booked(zone_->Submit({"elsewhere", "e"}, Request(1, 3, 1), false));

  EXPECT_FALSE(zone_->SetCircuits({{"a", "b"}, {"b", "a"}}).ok());
  EXPECT_EQ(Status().circuits(), 1);
  EXPECT_THAT(Must(zone_->SetCircuits({})), ElementsAre(HasSubstr("\"garage\" is gone")));
  EXPECT_FALSE(Status().has_overload());
}

TEST_F(SiteTest, ALoadCheckNamesEachLimitThatWouldBePassedInTheNextDay) {
  v1::LoadCheck check;
  for (const char* meter : {"bay-1", "bay-2", "elsewhere"}) {
    v1::SteadyLoad& load = *check.add_loads();
    load.set_meter_id(meter);
    load.set_power_watts(3000);
    load.add_phases(v1::PHASE_L2);
  }
  v1::LoadsChecked out;
  const auto checked = [&] {
    out.Clear();
    int64_t work = 0;
    EXPECT_FALSE(CheckLoads(*zone_, check, out, work));
    std::vector<std::string> lines = {out.limited() ? "limited" : "free"};
    for (const v1::Overload& overload : out.overloads()) {
      lines.push_back(absl::StrCat(overload.limit().circuit(), overload.limit().meter_id(), "/",
                                   overload.limit().phase(), " ", overload.excess_watts(), " W at ",
                                   overload.time().seconds() / 3600));
    }
    return lines;
  };
  Must(zone_->SetSeries(kBaseLoad, {{kAlways, 1000}}));
  Must(zone_->SetCircuits({{.name = "garage", .base_load = Watts(300), .meters = {"bay-*"}}}));
  EXPECT_THAT(checked(), ElementsAre("free"));
  Must(zone_->SetSeries(kCapacity, {{kAlways, 20'000}, {Hour(25), 0}}));
  EXPECT_THAT(checked(), ElementsAre("limited"));

  Must(zone_->SetSeries(kCapacity, {{kAlways, 20'000}, {Hour(23), 10'000}, {Hour(25), 0}}));
  Must(zone_->SetCircuits({{.name = "garage",
                            .fuse = {Watts(6300), Watts(5000)},
                            .base_load = Watts(300),
                            .meters = {"bay-*"}}}));
  v1::ZoneSettings settings;
  settings.set_meter_capacity_watts(3000);
  Must(zone_->Configure(settings));
  check.mutable_loads(2)->set_power_watts(3050);
  EXPECT_THAT(checked(), ElementsAre("limited", "garage/2 1100 W at 0", "/0 350 W at 23",
                                     "elsewhere/0 50 W at 0"));

  settings.set_meter_capacity_watts(0);
  Must(zone_->Configure(settings));
  Must(zone_->SetSeries(kCapacity,
                        {{kAlways, 0}, {Hour(4), 5000}, {Hour(8), 9300}, {Hour(12), 20'000}}));
  checked();
  EXPECT_THAT(out.usual_room_watts(), ElementsAre(4900, 4900, 8000));
}

TEST_F(SiteTest, AReplacedRunsRoomEasesAnOverloadOnlyAfterTheAnswer) {
  v1::ZoneSettings settings;
  settings.set_policy("greedy");
  Must(zone_->Configure(settings));
  TimedRequest run = Request(1, 3, 2, 6000);
  run.best_effort = true;
  Booked(zone_->Submit({"m", "run"}, run, false, v1::MOVES_NEVER));
  Booked(zone_->Submit({"m", "squeezed"}, Request(1, 5, 2, 6000), false));
  Booked(zone_->Submit({"m", "firm"}, Request(3, 5, 2, 5000), false, v1::MOVES_NEVER));
  Must(zone_->SetSeries(kCapacity, {{kAlways, 10'000}}));
  settings.set_policy("immediate");
  Must(zone_->Configure(settings));
  Booked(zone_->Submit({"m", "run"}, Request(1, 9, 2, 6000), true));
  zone_.Check();
  zone_->AdvanceTo(Hour(0.5));
  EXPECT_FALSE(Status().has_overload());
}

TEST_F(SiteTest, EachMeterHasALimitOfItsOwn) {
  v1::ZoneSettings settings;
  settings.set_meter_capacity_watts(10'000);
  Must(zone_->Configure(settings));
  for (const char* meter : {"one", "two"})
    Booked(zone_->Submit({meter, "car"}, Request(1, 3, 2, 7000), false));
  Restart();
  EXPECT_TRUE(std::get<Rejection>(zone_->Submit({"two", "sauna"}, Request(1, 3, 1, 4000), false))
                  .limit.of_meter);
  Booked(zone_->Submit({"three", "sauna"}, Request(1, 3, 1, 4000), false));
}

TEST_F(SiteTest, AnOverloadedHomeStaysOutOfAReoptimization) {
  for (const char* meter : {"home", "other"})
    Booked(zone_->Submit({meter, "car"}, Request(1, 9, 2, 11'000), false));
  Must(zone_->SetCircuits({{.name = "home", .fuse = {Watts(4200)}, .meters = {"home"}}}));
  const PlanSnapshot snapshot = MovablePlan(*zone_);
  ASSERT_EQ(snapshot.sources.size(), 1);
  EXPECT_EQ(snapshot.sources[0].meter_id, "other");
}

TEST_F(SiteTest, APlanThatIsCopiedInStepsIsOfTheLastStep) {
  for (const char* id : {"begins", "cancelled", "replaced", "moves"})
    Booked(zone_->Submit({"m", id}, Request(0, id[0] == 'b' ? 2 : 40, 2), false));
  MovablePlanCopy copy;
  ASSERT_TRUE(copy.TakeStep(*zone_));
  Booked(zone_->Cancel({"m", "cancelled"}));
  const Booking& replaced = Booked(zone_->Submit({"m", "replaced"}, Request(30, 31, 1, 500), true));
  Must(zone_->SetSeries(kPrice, {{kAlways, 100}, {Hour(20), 1}, {Hour(22), 100}}));
  zone_->AdvanceTo(Hour(1));
  ASSERT_FALSE(copy.TakeStep(*zone_));

  const PlanSnapshot snapshot = std::move(copy).Finish();
  ASSERT_EQ(snapshot.sources.size(), 1);
  EXPECT_EQ(snapshot.sources[0].request_id, "moves");
  EXPECT_THAT(snapshot.starts, ElementsAre(Slot(80)));
  EXPECT_EQ(snapshot.problem.jobs[0].release, Slot(4));
  EXPECT_EQ(snapshot.problem.grid.base_load.At(Slot(4)), Watts(1000));
  EXPECT_EQ(snapshot.problem.grid.base_load.At(replaced.start), Watts(500));
}

TEST_F(SiteTest, ALateEndTakesBackNoMoreThanWasBilled) {
  Booked(zone_->Submit({"m", "car"}, Request(0, 4, 4, 100'000), false));
  zone_->AdvanceTo(Hour(3));
  Must(zone_->SetSeries(kPrice, {{kAlways, 100}}));
  zone_->AdvanceTo(Hour(3.5));
  Restart();
  EXPECT_NEAR(Status().bill(), 5, 1e-9);
  Booked(zone_->ReportEnd({"m", "car"}, Hour(1), Ending::kFinished));
  EXPECT_NEAR(Status().bill(), 0, 1e-9);
}

TEST_F(SiteTest, WhatWasMeasuredOutlastsAChangeOfSlots) {
  v1::ZoneSettings settings;
  settings.set_measured_by("main");
  Must(zone_->Configure(settings));
  Read("main", 5000);
  settings.mutable_slot_length()->set_seconds(300);
  Must(zone_->Configure(settings));
  EXPECT_EQ(Status().measurements(0).base_watts(), 5000);
}

TEST_F(SiteTest, ListsEveryCircuitOnceWithHowFullItIsAndWillBe) {
  std::vector<Circuit> circuits = {{"feeder", "", {Watts(40'000), Watts(10'000)}}};
  for (int i = 0; i < 9; ++i)
    circuits.push_back({.name = absl::StrCat(i),
                        .parent = "feeder",
                        .base_load = Watts(1000),
                        .meters = {absl::StrCat("m", i)}});
  Must(zone_->SetCircuits(circuits));
  TimedRequest request = Request(1, 2, 1, 6000);
  request.phases = OnlyPhase(2);
  Booked(zone_->Submit({"m4", "car"}, request, false));
  std::vector<v1::CircuitStatus> listed;
  v1::ListCircuitsRequest next;
  next.set_page_size(4);
  do {
    v1::ListCircuitsResponse page;
    Must(ListCircuits(*zone_, next, &page));
    listed.insert(listed.end(), page.circuits().begin(), page.circuits().end());
    next.set_page_token(page.next_page_token());
  } while (!next.page_token().empty());
  ASSERT_EQ(listed.size(), 10);
  EXPECT_EQ(listed[0].load_watts(), 9000);
  EXPECT_EQ(listed[0].planned_peak_watts(), 15'000);
  EXPECT_DOUBLE_EQ(listed[0].fullness(), 0.3);
  EXPECT_DOUBLE_EQ(listed[0].planned_fullness(), 0.9);
  EXPECT_EQ(listed[5].planned_peak_watts(), 7000);
}

TEST_F(SiteTest, TomorrowsPricesKeepTodays) {
  Must(zone_->SetSeries(
      kPrice, {{Hour(0), 150}, {Hour(14), 5}, {Hour(16), 150}, {Hour(24), std::nullopt}}));
  zone_->AdvanceTo(Hour(9));
  const Booking& booking = Booked(zone_->Submit({"m", "car"}, Request(9, 31, 2), false));
  zone_->AdvanceTo(Hour(13));
  const TimedSeries tomorrow = {{Hour(24), 130}, {Hour(28), 110}};
  EXPECT_THAT(Must(zone_->SetSeries(kPrice, tomorrow, {.keep_rest = true})), IsEmpty());
  EXPECT_EQ(booking.start, Slot(14 * 4));
  EXPECT_EQ(zone_->grid().price.At(Slot(29 * 4)), 110);
  EXPECT_THAT(Must(zone_->SetSeries(kPrice, tomorrow)),
              ElementsAre(HasSubstr("the price from now was known")));
}

TEST_F(SiteTest, ARangeKeepsTheRestAndAReplacementSaysThatItLiftsALimit) {
  const TimedSeries curtailment = {{Hour(17), 4000}, {Hour(19), std::nullopt}};
  Must(zone_->SetSeries(kCapacity, {{kAlways, 11'000}}));
  EXPECT_THAT(Must(zone_->SetSeries(kCapacity, curtailment, {.keep_rest = true})), IsEmpty());
  Must(zone_->SetSeries(kCapacity, {{kAlways, 9000}}, {.range = TimeRange{Hour(18), Hour(20)}}));
  EXPECT_THAT((std::vector{CapacityAt(16), CapacityAt(17), CapacityAt(19), CapacityAt(20)}),
              ElementsAre(Watts(11'000), Watts(4000), Watts(9000), Watts(11'000)));
  EXPECT_THAT(Must(zone_->SetSeries(kCapacity, curtailment)),
              ElementsAre(HasSubstr("from 11 kW to no limit, from now")));
}

TEST_F(SiteTest, TheLowestOfSeveralSourcesHoldsAndEachIsClearedAlone) {
  const SeriesKey grid_operator(kCapacity, "", "grid-operator");
  Must(zone_->SetSeries(kCapacity, {{kAlways, 11'000}}));
  Must(zone_->SetSeries(grid_operator, {{Hour(0), 50'000}, {Hour(17), 4000}}));
  Restart();
  EXPECT_EQ(CapacityAt(1), Watts(11'000));
  EXPECT_EQ(CapacityAt(18), Watts(4000));
  Must(zone_->SetSeries(grid_operator, {}));
  EXPECT_EQ(CapacityAt(18), Watts(11'000));
}

TEST_F(SiteTest, ALimitRepeatsForYearsAndOldPointsFallAway) {
  TimedSeries prices;
  for (int hour = 0; hour < 30 * 24; ++hour) prices.push_back({Hour(hour), hour});
  Must(zone_->SetSeries(kPrice, prices));
  Must(zone_->SetSeries(kCapacity, {},
                        {Repetition{1, "UTC", {{Hours(6), 20'000}, {Hours(17), 5000}}}}));
  zone_.Check();
  for (int day = 1; day <= 20; ++day) zone_->AdvanceTo(Hour(24 * day));
  Restart();
  const TimedSeries& kept = zone_->site().series.Get(kPrice).points;
  EXPECT_GE(kept.front().time, Hour(11 * 24));
  EXPECT_LE(kept.front().time, Hour(13 * 24));
  EXPECT_EQ(kept.back(), prices.back());

  const double later = 3 * 365 * 24;
  zone_->AdvanceTo(Hour(later));
  EXPECT_EQ(Booked(zone_->Submit({"m", "car"}, Request(later, later + 7, 1, 7000), false)).start,
            Slot(static_cast<int64_t>(4 * (later + 6))));
}

TEST_F(SiteTest, AReadingThatLeavesLessRoomMakesStartsWait) {
  v1::ZoneSettings settings;
  settings.set_measured_by("main");
  Must(zone_->Configure(settings));
  Must(zone_->SetSeries(kCapacity, {{kAlways, 20'000}}));
  Must(zone_->SetSeries(kPrice,
                        {{Hour(48), 900}, {Hour(48.25), 1}, {Hour(49.25), 900}, {Hour(70), 900}}));
  for (int minute = 0; minute <= 48 * 60; minute += 5) {
    zone_->AdvanceTo(Hour(minute / 60.0));
    Read("main", 5000);
  }
  const Booking& booking = Booked(zone_->Submit({"m", "car"}, Request(48, 68, 1, 11'000), false));
  EXPECT_EQ(booking.start, Slot(193));
  zone_->AdvanceTo(Hour(48.2));
  Read("main", 15'000);
  EXPECT_GT(booking.start, Slot(193));
  EXPECT_FALSE(Status().has_overload());
}

TEST_F(SiteTest, AMeteredCircuitLearnsItsOwnLoadAndKeepsItOverARestart) {
  Must(zone_->SetCircuits({{.name = "shop",
                            .fuse = {Watts(20'000)},
                            .meters = {"bay"},
                            .measured_by = "sub",
                            .fallback_load = Watts(18'000)}}));
  const Reading reading{Hour(0), 1};
  EXPECT_EQ(std::get<Rejection>(zone_->ReportReadings("bay", {{&reading, 1}})).reason,
            Reason::kNotMetered);
  for (int minute = 0; minute <= 48 * 60; minute += 5) {
    zone_->AdvanceTo(Hour(minute / 60.0));
    Read("sub", 12'000);
  }
  Restart();
  EXPECT_EQ(Status().measurements(0).base_watts(), 12'000);
  EXPECT_EQ(ReasonOf(zone_->Submit({"bay", "a"}, Request(60, 61, 1, 9000), false)),
            Reason::kCapacity);
  Booked(zone_->Submit({"bay", "b"}, Request(60, 61, 1, 7000), false));
  zone_->AdvanceTo(Hour(49));
  EXPECT_TRUE(Status().measurements(0).stopped());
  EXPECT_EQ(ReasonOf(zone_->Submit({"bay", "c"}, Request(70, 71, 1, 3000), false)),
            Reason::kCapacity);
}

TEST_F(SiteTest, ReadingsWriteOnlyOnceInABin) {
  StoredZone zone(store_, "real", {.measured_by = "main"}, ClockKind::kReal);
  int writes = 0;
  for (int second = 0; second < 3600; ++second) {
    zone->AdvanceTo(Hour(0) + absl::Seconds(second));
    const Reading reading{zone->now(), 5000 + second % 7};
    zone->ReportReadings("main", {{&reading, 1}});
    const ZoneWrite write = zone->TakeWrite();
    EXPECT_THAT(write.entries, IsEmpty());
    writes += write.empty() ? 0 : 1;
  }
  EXPECT_GE(writes, 3);
  EXPECT_LE(writes, 12);
}

TEST_F(SiteTest, GivesTheBillThePeakAndTheLoadFactorAgainstNoControl) {
  Must(zone_->SetSeries(kBaseLoad, {{kAlways, 1000}}));
  Must(zone_->SetSeries(kPrice, {{Hour(0), 300}, {Hour(2), 100}}));
  for (const char* id : {"a", "b"})
    Booked(zone_->Submit({"m", id}, Request(0, 4, 1, 10'000), false));
  zone_->AdvanceTo(Hour(4));
  Restart();
  const v1::ZoneStatus status = Status();
  EXPECT_NEAR(status.bill(), 0.8 + 2, 1e-9);
  EXPECT_NEAR(status.uncontrolled_bill(), 0.8 + 6, 1e-9);
  EXPECT_EQ(status.last_day().peak_watts(), 11'000);
  EXPECT_EQ(status.uncontrolled_last_day().peak_watts(), 21'000);
  EXPECT_NEAR(status.last_day().load_factor(), 6.0 / 11, 1e-9);
}

TEST_F(SiteTest, ABillingPeriodCanComeWithLongerSlots) {
  zone_->AdvanceTo(Hour(1000));
  v1::ZoneSettings settings;
  settings.mutable_slot_length()->set_seconds(3600);
  settings.set_billing_period("month");
  Must(zone_->Configure(settings));
  Booked(zone_->Submit({"m", "oven"}, Request(1000, 1001, 1, 20'000), false));
  zone_->AdvanceTo(Hour(1002));
  EXPECT_EQ(Status().paid_peak_watts(), 20'000);
}

class BillingTest : public SiteTest {
 protected:
  void SetUp() override {
    Bill("month");
    Booked(zone_->Submit({"m", "oven"}, Request(0, 1, 1, 20'000), false));
  }
  void Bill(const char* period) {
    v1::ZoneSettings settings;
    settings.set_objective(v1::OBJECTIVE_PEAK);
    settings.set_policy("greedy");
    settings.set_flatness_weight(0);
    settings.set_billing_period(period);
    Must(zone_->Configure(settings));
  }
  // Three cars, which have eight hours from `hour` on. Returns how many start `wait` hours later.
  int CarsStartingAfter(double wait, double hour) {
    int cars = 0;
    for (const char* id : {"a", "b", "c"}) {
      const Booking& booking = Booked(
          zone_->Submit({id, absl::StrCat(hour)}, Request(hour, hour + 8, 1, 10'000), false));
      cars += int{booking.start == zone_->timebase().Floor(Hour(hour + wait))};
    }
    return cars;
  }
  void SetCheapHour(double hour) {
    Must(zone_->SetSeries(kPrice, {{kAlways, 100}, {Hour(hour), 10}, {Hour(hour + 1), 100}}));
  }
};

TEST_F(BillingTest, ThePaidPeakOutlastsItsBookingAndARestartButNotItsPeriod) {
  zone_->AdvanceTo(Hour(20 * 24));
  ASSERT_EQ(zone_->bookings().table().size(), 0);
  Restart();
  zone_->AdvanceTo(Hour(20 * 24));
  EXPECT_EQ(Status().paid_peak_watts(), 20'000);
  EXPECT_EQ(Status().billing_period_end().seconds(), 31 * 86'400);
  SetCheapHour(20 * 24 + 5);
  EXPECT_EQ(CarsStartingAfter(5, 20 * 24), 2);

  zone_->AdvanceTo(Hour(31 * 24));
  EXPECT_EQ(Status().paid_peak_watts(), 0);
  SetCheapHour(31 * 24 + 5);
  EXPECT_EQ(CarsStartingAfter(5, 31 * 24), 1);
}

TEST_F(BillingTest, LoadThatDidNotRunIsNotPaidFor) {
  Booked(zone_->Submit({"m", "kiln"}, Request(0.5, 1, 0.5, 10'000), false));
  zone_->AdvanceTo(Hour(3));
  Restart();
  EXPECT_EQ(Status().paid_peak_watts(), 30'000);
  Booked(zone_->ReportEnd({"m", "oven"}, Hour(0.5), Ending::kFinished));
  EXPECT_EQ(Status().paid_peak_watts(), 20'000);
  zone_->AdvanceTo(Hour(4));
  SetCheapHour(9);
  EXPECT_EQ(CarsStartingAfter(5, 4), 2);
}

TEST_F(BillingTest, AnotherPeriodIsReadFromWhatIsRetained) {
  zone_->AdvanceTo(Hour(50));
  Bill("day");
  EXPECT_EQ(Status().paid_peak_watts(), 0);
  Bill("none");
  EXPECT_FALSE(Status().has_paid_peak_watts());
  Bill("year");
  EXPECT_EQ(Status().paid_peak_watts(), 20'000);
}

TEST_F(BillingTest, ANewBaseLoadLeavesThePastAlone) {
  Must(zone_->SetCircuits({{.name = "shed", .fuse = {Watts(5000)}, .measured_by = "shed"}}));
  Must(zone_->SetSeries(kBaseLoad, {{kAlways, 50'000}}));
  zone_->AdvanceTo(Hour(5));
  Must(zone_->SetSeries(kBaseLoad, {{kAlways, 5000}}));
  zone_->AdvanceTo(Hour(60));
  Restart();
  EXPECT_EQ(Status().paid_peak_watts(), 70'000);
}

TEST_F(BillingTest, AnotherPeriodCountsNothingOlderThanTheRetention) {
  Must(zone_->SetSeries(kBaseLoad, {{Hour(0), 50'000}, {Hour(6), 0}}));
  Booked(zone_->Submit({"m", "slow"}, Request(0, 100, 100, 1000), false));
  zone_->AdvanceTo(Hour(8 * 24));
  Bill("year");
  EXPECT_EQ(Status().paid_peak_watts(), 1000);
}

TEST_F(BillingTest, AZoneOpensOnAHostThatLacksItsTimeZone) {
  v1::ZoneSettings settings;
  settings.set_billing_period("month in Europe/Atlantis");
  ZoneWrite write = Zone::Initial("far", {}, Hour(0));
  write.parts["settings"] = settings.SerializeAsString();
  Must(store_->CreateZone(write));
  const auto far = Must(Zone::Load("far", *store_, {}, ClockKind::kManual));
  EXPECT_EQ(ToProto(far->settings()).billing_period(), settings.billing_period());
  EXPECT_FALSE(zone_->Configure(settings).ok());
}

TEST_F(BillingTest, AReoptimizationLowersTheCostUnderThePaidPeak) {
  zone_->AdvanceTo(Hour(2));
  EXPECT_EQ(CarsStartingAfter(0, 4), 2);
  const PlanSnapshot free = MovablePlan(*zone_);
  EXPECT_EQ(free.problem.grid.objective, Objective::kCost);
  EXPECT_EQ(free.problem.grid.capacity.At(Slot(20)), Watts(20'000));
  EXPECT_FALSE(MovablePlan(*zone_, v1::OBJECTIVE_COST).problem.grid.has_capacity());
  Booked(zone_->Submit({"m", "press"}, Request(4, 5, 1, 25'000), false));
  EXPECT_EQ(MovablePlan(*zone_).problem.grid.objective, Objective::kPeak);
}

TEST_F(BillingTest, APlanThatWouldNowRaiseThePaidPeakIsNotApplied) {
  zone_->AdvanceTo(Hour(2));
  EXPECT_EQ(CarsStartingAfter(0, 4), 2);
  const PlanSnapshot snapshot = MovablePlan(*zone_);
  Booked(zone_->Submit({"m", "kiln"}, Request(11, 12, 1, 15'000), false));
  const absl::Status applied = ApplyIfBetter(snapshot, {Slot(16), Slot(16), Slot(44)}, *zone_);
  EXPECT_THAT(std::string(applied.message()), HasSubstr("raises the paid peak"));
}

}  // namespace

}  // namespace gridlevel::testing
