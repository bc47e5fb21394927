// An operator can end any booking, and remove a zone that has some.

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "tests/fault/traffic.h"
#include "tests/server/support/promise_checker.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

void ExpectPromisesKept(const Server& server, Watts capacity) {
  PromiseChecker checker;
  const v1::ZoneStatus status = server.Status();
  const auto observe = [&](const v1::WatchEventsResponse& response) {
    for (const v1::Event& event : response.events()) {
      EXPECT_EQ(checker.Observe(event), absl::OkStatus());
    }
    return response.sequence() < status.sequence();
  };
  EXPECT_EQ(server.controller().Read(FromText<v1::WatchEventsRequest>("after_sequence:0"), observe),
            absl::OkStatus());
  EXPECT_EQ(checker.CheckListing(server.Bookings()), absl::OkStatus());
  EXPECT_EQ(checker.CheckCapacity({.capacity = StepSeries<Watts>(capacity)}, absl::Minutes(15),
                                  absl::FromUnixSeconds(status.now().seconds())),
            absl::OkStatus());
}

v1::Command WholeZone(int number, int64_t release_days) {
  return FromText<v1::Command>(
      absl::StrCat("submit{request{meter_id:'hog' request_id:'", number, "' power_watts:250000 ",
                   "duration{seconds:86400} release{seconds:", release_days * 86'400 + 900,
                   "} deadline{seconds:", (release_days + 1) * 86'400 + 900, "}}}"));
}

v1::Command ReportNow(int number) {
  return FromText<v1::Command>(
      absl::StrCat("report_start{meter_id:'hog' request_id:'", number, "'}"));
}

TEST(CancellingTest, RunningLoadsAreCutShortAndTheirRoomIsFree) {
  Server server;
  ASSERT_EQ(server.Cli({"series", "set", "capacity", "250kW"}).exit_status, 0);
  for (int i = 0; i <= 21; ++i)
    ASSERT_TRUE(OrThrow(AnswerTo(server, WholeZone(i, i))).has_booking());
  server.AdvanceTo(absl::FromUnixSeconds(900));
  for (int i = 1; i <= 20; ++i) OrThrow(AnswerTo(server, ReportNow(i)));
  server.AdvanceTo(absl::FromUnixSeconds(900 + 50 * 60));
  ASSERT_EQ(ReasonOf(AnswerTo(server, DayRequest("neighbour", "r"))), v1::REASON_CAPACITY);

  const Finished one = server.Cli({"revoke", "0", "--meter", "hog"});
  ASSERT_THAT(one.output, HasSubstr("done, cut short by an operator")) << one.errors;
  EXPECT_THAT(server.Cli({"revoke", "--all", "--meter", "hog"}).output, HasSubstr("Cancelled 21"));
  EXPECT_THAT(server.Cli({"revoke", "--all", "--meter", "hog"}).output, HasSubstr("Cancelled 0"));
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("neighbour", "r"))).has_booking());
  ExpectPromisesKept(server, Watts(250'000));

  server.Stop(SIGKILL);
  server.Start();
  const v1::Booking cut = OrThrow(AnswerTo(server, WholeZone(0, 0))).booking();
  EXPECT_TRUE(cut.ended_early() && cut.cancelled_by_operator());
  EXPECT_EQ(cut.end().seconds(), 900 + 3600);
  EXPECT_EQ(ReasonOf(AnswerTo(server, ReportNow(0))), v1::REASON_CANCELLED);
  v1::Command replacement = WholeZone(21, 22);
  replacement.mutable_submit()->set_replace(true);
  EXPECT_EQ(ReasonOf(AnswerTo(server, replacement)), v1::REASON_CANCELLED);
  server.AdvanceTo(absl::FromUnixSeconds(2 * 86'400));
  EXPECT_DOUBLE_EQ(server.Status().energy_watt_hours(), 21 * 250'000 + 1000);
  ExpectPromisesKept(server, Watts(250'000));
}

TEST(CancellingTest, BadInputChangesNothing) {
  const Server server;
  OrThrow(AnswerTo(server, DayRequest("m", "r")));
  const auto cancel = [&](const std::string& text) {
    return server.controller().Call(FromText<v1::CancelBookingsRequest>(text)).status();
  };
  for (const char* text : {"meter_id:'m'", "all:true", "meter_id:'m' request_id:'r' all:true"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(cancel(text))) << text;
  }
  EXPECT_TRUE(absl::IsNotFound(cancel("meter_id:'m' request_id:'other'")));
  EXPECT_EQ(server.Status().movable_requests(), 1);
}

class FollowingMeterTest : public ::testing::Test {
 protected:
  std::unique_ptr<meter::Client> BookIn(const std::string& zone) {
    const auto on_change = [this](const meter::Booking& booking) {
      cancelled_ = booking.state == meter::State::kCancelled && booking.cancelled_by_operator;
    };
    auto client = OrThrow(meter::Client::Create(
        {.endpoint = server_.endpoint(), .zone = zone, .on_change = on_change}));
    EXPECT_EQ(client->Submit(request_).get().status, absl::OkStatus());
    return client;
  }

  Server server_;
  const meter::Request request_{.meter_id = "m",
                                .request_id = "r",
                                .deadline = absl::FromUnixSeconds(86'400),
                                .duration = absl::Hours(1),
                                .power_watts = 1000};
  std::atomic<bool> cancelled_ = false;
};

TEST_F(FollowingMeterTest, ACancellationOutlastsAResend) {
  const auto client = BookIn("default");
  server_.Stop(SIGKILL);
  server_.Start();
  server_.Call(FromText<v1::CancelBookingsRequest>("meter_id:'m' request_id:'r'"));
  EXPECT_TRUE(Eventually([&] { return cancelled_.load(); }));
  EXPECT_EQ(client->Replace(request_).get().booking.state, meter::State::kCancelled);
  EXPECT_EQ(server_.Bookings().at(0).state(), v1::STATE_CANCELLED);
}

TEST_F(FollowingMeterTest, AForcedDeletionTellsTheMeters) {
  server_.Call(FromText<v1::CreateZoneRequest>("zone:'depot'"));
  const auto client = BookIn("depot");
  EXPECT_NE(server_.Cli({"zone", "delete", "depot"}).exit_status, 0);
  ASSERT_EQ(server_.Cli({"zone", "delete", "depot", "--force"}).exit_status, 0);
  EXPECT_TRUE(absl::IsNotFound(server_.controller().GetZone("depot").status()));
  EXPECT_TRUE(Eventually([&] { return cancelled_.load(); }));
}

}  // namespace
}  // namespace gridlevel::testing
