// The capacity holds for what meters really do: when they miss a move, start inside a slot, or
// change a request during a solve.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <future>

#include "absl/strings/str_cat.h"
#include "client/meter/client.h"
#include "core/model/checker.h"
#include "proto/convert.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

class CapacityTest : public ::testing::Test {
 protected:
  // Each request is for 11 kW, from a meter of its own.
  static v1::SubmitRequest Request(const std::string& id, double release, double deadline,
                                   double hours, v1::Moves moves = v1::MOVES_UNSPECIFIED) {
    v1::SubmitRequest call;
    call.mutable_submission()->set_moves(moves);
    call.mutable_submission()->set_replace(true);
    v1::PowerRequest* request = call.mutable_submission()->mutable_request();
    request->set_meter_id(id);
    request->set_request_id(id);
    ToProto(TimedRequest{Hour(release), Hour(deadline), {{absl::Hours(hours), Watts(11'000)}}},
            request);
    return call;
  }
  v1::Answer Submit(const v1::SubmitRequest& request) { return server_.Call(request).answer(); }

  // Pairs of an hour and the value from then on.
  int64_t SetSeries(v1::SeriesKind kind, const std::vector<std::pair<double, double>>& points) {
    v1::SetSeriesRequest request;
    request.set_kind(kind);
    for (const auto& [hour, value] : points) {
      v1::SeriesPoint* point = request.add_points();
      ToProto(Hour(hour), point->mutable_time());
      point->set_value(value);
    }
    if (kind == v1::SERIES_KIND_CAPACITY) {
      gridlevel::SetSeries(SeriesKind::kCapacity, FromProto(request.points()), Timebase(), grid_);
    }
    return server_.Call(request).moved();
  }
  void SetCapacity(const std::vector<std::pair<double, double>>& points) {
    SetSeries(v1::SERIES_KIND_CAPACITY, points);
  }

  v1::Booking Booking(const std::string& id) {
    v1::GetBookingsRequest request;
    request.set_meter_id(id);
    request.set_request_id(id);
    return server_.Call(request).bookings(0);
  }
  absl::Time StartOf(const std::string& id) { return FromProto(Booking(id).start()); }

  absl::Status CheckPlan() {
    Problem problem{.grid = grid_};
    Schedule starts;
    for (const v1::Booking& booking : server_.Bookings()) {
      const auto request = std::get<TimedRequest>(FromProto(booking.request()));
      problem.jobs.push_back(std::get<Job>(ToJob(request, Timebase())));
      starts.push_back(Timebase().Floor(FromProto(booking.start())));
    }
    return CheckSchedule(problem, starts).status();
  }

  // Follows the meter "a", and so makes it present. Until SubmitA() it confirms nothing, like one
  // whose link has gone dead.
  std::unique_ptr<meter::Client> Listen() {
    connected_ = false;
    auto client = OrThrow(meter::Client::Create(
        {.endpoint = server_.endpoint(),
         .meter_ids = {"a"},
         .on_change = [](const meter::Booking&) {},
         .on_connection = [this](const absl::Status& status) { connected_ = status.ok(); }}));
    EXPECT_TRUE(Eventually([&] { return connected_.load(); }));
    return client;
  }

  // A client confirms only what it has submitted itself. For a known request, this is a resend.
  static void SubmitA(meter::Client& client) {
    const meter::Request request{.meter_id = "a",
                                 .request_id = "a",
                                 .release = Hour(0),
                                 .deadline = Hour(8),
                                 .duration = absl::Hours(2),
                                 .power_watts = 11'000};
    EXPECT_EQ(client.Submit(request).get().status, absl::OkStatus());
  }

  // Returns whether the plan was applied.
  bool Reoptimize(const std::string& text) {
    bool applied = false;
    EXPECT_EQ(server_.controller().Read(FromText<v1::ReoptimizeRequest>("apply:true " + text),
                                        [&](const v1::ReoptimizeResponse& response) {
                                          applied |= response.summary().applied();
                                          return true;
                                        }),
              absl::OkStatus());
    return applied;
  }

  Server server_{{"--clock", "manual", "--notice", "1m"}};
  Grid grid_;
  std::atomic<bool> connected_ = false;
};

TEST_F(CapacityTest, AStartDoesNotMoveWhileItsMeterIsAway) {
  SetCapacity({{0, 11'000}});
  ASSERT_EQ(FromProto(Submit(Request("a", 0, 8, 2, v1::MOVES_CONFIRMED)).booking().start()),
            Hour(6));
  server_.AdvanceTo(Hour(5));
  EXPECT_EQ(StartOf("a"), Hour(6));
  EXPECT_EQ(Submit(Request("b", 6, 8, 2)).rejected().rejection().reason(), v1::REASON_CAPACITY);
}

TEST_F(CapacityTest, TheLibraryConfirmsAMoveAndSoFreesTheOldStart) {
  SetCapacity({{0, 11'000}});
  const auto client = Listen();
  SubmitA(*client);
  server_.AdvanceTo(Hour(2) - absl::Seconds(30));
  EXPECT_TRUE(Eventually([&] { return Booking("a").firm(); }));
  EXPECT_EQ(Booking("a").moves(), v1::MOVES_CONFIRMED);
  EXPECT_EQ(StartOf("a"), Hour(2));
  EXPECT_TRUE(Submit(Request("b", 6, 8, 2)).has_booking());
  EXPECT_EQ(CheckPlan(), absl::OkStatus());
}

TEST_F(CapacityTest, AMoveThatIsNeverConfirmedKeepsBothStartsAndIsTakenBack) {
  SetCapacity({{0, 11'000}});
  Submit(Request("a", 0, 8, 2, v1::MOVES_CONFIRMED));
  auto deaf = Listen();
  server_.AdvanceTo(Hour(2) - absl::Seconds(30));
  EXPECT_EQ(StartOf("a"), Hour(2));
  EXPECT_EQ(FromProto(Booking("a").previous_start()), Hour(6));
  EXPECT_FALSE(Booking("a").firm());

  deaf.reset();
  server_.Stop(SIGKILL);
  server_.Start();
  EXPECT_EQ(Submit(Request("b", 6, 8, 2)).rejected().rejection().reason(), v1::REASON_CAPACITY);
  server_.AdvanceTo(Hour(2.5));
  EXPECT_EQ(StartOf("a"), Hour(6));
  EXPECT_EQ(Booking("a").state(), v1::STATE_SCHEDULED);
  EXPECT_EQ(Submit(Request("c", 3, 4, 1)).rejected().rejection().reason(), v1::REASON_CAPACITY);

  const auto back = Listen();
  SubmitA(*back);
  EXPECT_TRUE(Eventually([&] { return !Booking("a").has_previous_start(); }));
  EXPECT_TRUE(Submit(Request("c", 3, 4, 1)).has_booking());
  EXPECT_EQ(CheckPlan(), absl::OkStatus());
}

TEST_F(CapacityTest, RoomMadeByAMoveIsAnOverloadUntilTheMoveIsConfirmed) {
  SetCapacity({{0, 11'000}});
  Submit(Request("a", 0, 8, 2, v1::MOVES_CONFIRMED));
  const auto deaf = Listen();
  ASSERT_TRUE(Submit(Request("b", 6, 8, 2)).has_booking());
  EXPECT_EQ(server_.Status().overload().excess_watts(), 11'000);
  EXPECT_EQ(FromProto(server_.Status().overload().time()), Hour(6));

  const auto hearing = Listen();
  SubmitA(*hearing);
  EXPECT_TRUE(Eventually([&] { return !server_.Status().has_overload(); }));
  EXPECT_EQ(CheckPlan(), absl::OkStatus());
}

TEST_F(CapacityTest, AReturnStartsOnlyTheWaitingLoadsThatWereNotCancelledMeanwhile) {
  SetCapacity({{0, 0}});
  std::promise<void> back;
  std::atomic<bool> is_away = false;
  const auto stay_away = [&, until = back.get_future().share()](const absl::Status& status) {
    if (status.ok()) return;
    is_away = true;
    until.wait();
  };
  const auto client = OrThrow(meter::Client::Create({.endpoint = server_.endpoint(),
                                                     .on_change = [](const meter::Booking&) {},
                                                     .on_connection = stay_away}));
  for (const char* id : {"left", "right", "stays"}) {
    const meter::Request request{.meter_id = "a",
                                 .request_id = id,
                                 .deadline = Hour(2),
                                 .duration = absl::Hours(2),
                                 .power_watts = 11'000,
                                 .best_effort = true};
    EXPECT_EQ(client->Submit(request).get().booking.state, meter::State::kWaiting);
  }
  server_.Stop();
  EXPECT_TRUE(Eventually([&] { return is_away.load(); }));
  auto left = client->Cancel("a", "left");
  auto right = client->Cancel("a", "right");
  server_.Start();
  server_.AdvanceTo(Hour(1.125));
  SetCapacity({{0, 33'000}});
  back.set_value();
  EXPECT_EQ(left.get().status, absl::OkStatus());
  EXPECT_EQ(right.get().status, absl::OkStatus());
  EXPECT_TRUE(Eventually([&] { return server_.Status().running_requests() == 1; }));
}

TEST_F(CapacityTest, AStartThatMustNeverMoveIsFirmAtOnce) {
  SetCapacity({{0, 11'000}});
  const Finished booked =
      server_.Cli({"submit", "--meter", "a", "--id", "a", "--power", "11kW", "--duration", "2h",
                   "--after", "2h", "--by", "8h", "--never-move"});
  EXPECT_THAT(booked.output, HasSubstr("firm")) << booked.errors;
  const absl::Time start = StartOf("a");
  const auto listening = Listen();
  server_.Stop(SIGKILL);
  server_.Start();
  SetCapacity({{0, 0}, {5, 11'000}});
  EXPECT_EQ(server_.Status().overload().excess_watts(), 11'000);
  server_.AdvanceTo(Hour(9));
  EXPECT_EQ(StartOf("a"), start);
}

TEST_F(CapacityTest, AReportedStartHoldsEverySlotThatItTouchesAndCountsOnce) {
  SetCapacity({{0, 11'000}});
  server_.AdvanceTo(Hour(0) + absl::Minutes(14));
  Submit(Request("a", 0, 8, 1));
  const auto report =
      FromText<v1::ReportStartRequest>("report {meter_id:'a' request_id:'a' start {seconds:840}}");
  const v1::Booking reported = server_.Call(report).answer().booking();
  EXPECT_EQ(FromProto(reported.end()), Hour(1.25));
  EXPECT_EQ(server_.Call(report).answer().booking().sequence(), reported.sequence());

  const v1::Rejection rejection = Submit(Request("b", 1, 2, 1)).rejected().rejection();
  EXPECT_EQ(FromProto(rejection.earliest_deadline()), Hour(2.25));
  server_.AdvanceTo(Hour(3));
  EXPECT_EQ(server_.Status().energy_watt_hours(), 11'000);
}

TEST_F(CapacityTest, ACurtailmentMovesNoLoadOverAnotherSlotsLimit) {
  SetCapacity({{0, 20'000}});
  Submit(Request("a", 1, 2, 1));
  Submit(Request("b", 1, 3, 1));
  SetCapacity({{0, 20'000}, {2, 0}});
  EXPECT_EQ(StartOf("b"), Hour(2));
  EXPECT_EQ(FromProto(server_.Status().overload().time()), Hour(2));
}

TEST_F(CapacityTest, ARequestThatIsReplacedDuringASolveIsLeftOut) {
  // Many powers keep the solver from a proof, so that it uses all its time.
  for (int i = 0; i < 120; ++i) {
    v1::SubmitRequest other = Request(absl::StrCat("other-", i), 20, 32 + i % 7, 1 + i % 5);
    other.mutable_submission()->mutable_request()->set_power_watts(1009 + 97 * i * i % 9973);
    Submit(other);
  }
  SetSeries(v1::SERIES_KIND_BASE_LOAD, {{0, 9000}, {7, 0}, {8, 9000}, {15, 0}});
  SetCapacity({{0, 1e6}, {9, 0}, {10, 1e6}});
  Submit(Request("a", 1, 9, 1));

  std::future<bool> applied = std::async([&] { return Reoptimize("time_limit {seconds:2}"); });
  absl::SleepFor(absl::Milliseconds(700));
  ASSERT_TRUE(Submit(Request("a", 1, 14, 3)).has_booking());
  EXPECT_TRUE(applied.get());
  EXPECT_EQ(CheckPlan(), absl::OkStatus());
}

TEST_F(CapacityTest, AnAppliedPlanFollowsNewPricesWithOrWithoutARestart) {
  std::vector<int64_t> moved;
  for (const bool restart : {false, true}) {
    const double day = restart ? 24 : 0;
    for (int i = 0; i < 4; ++i) Submit(Request(absl::StrCat(day, "-", i), day + 1, day + 9, 1.25));
    ASSERT_TRUE(Reoptimize("work_limit:1000000"));
    if (restart) {
      server_.Stop();
      server_.Start();
    }
    std::vector<std::pair<double, double>> prices;
    prices.reserve(48);
    for (int quarter = 0; quarter < 48; ++quarter)
      prices.emplace_back(day + quarter / 4.0, 1000 * quarter);
    moved.push_back(SetSeries(v1::SERIES_KIND_PRICE, prices));
    EXPECT_EQ(CheckPlan(), absl::OkStatus());
    server_.AdvanceTo(Hour(day + 24));
    SetSeries(v1::SERIES_KIND_PRICE, {});
  }
  EXPECT_GT(moved[0], 0);
  EXPECT_EQ(moved[0], moved[1]);
}

}  // namespace
}  // namespace gridlevel::testing
