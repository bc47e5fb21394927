// The service as any gRPC client sees it. Numbers without units are slots of 15 min.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "core/online/policy_options.h"
#include "proto/convert.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr int64_t kSlot = 900;

absl::Time At(int64_t slot) { return absl::FromUnixSeconds(slot * kSlot); }
int64_t SlotOf(const google::protobuf::Timestamp& time) { return time.seconds() / kSlot; }

v1::PowerRequest Request(const std::string& id, int64_t release, int64_t deadline, int64_t duration,
                         int64_t watts = 1000) {
  return FromText<v1::PowerRequest>(
      absl::StrFormat("meter_id:'m' request_id:'%s' release{seconds:%d} deadline{seconds:%d} "
                      "duration{seconds:%d} power_watts:%d",
                      id, release * kSlot, deadline * kSlot, duration * kSlot, watts));
}

v1::ConnectRequest Message(const std::vector<v1::PowerRequest>& requests,
                           const std::string& zone = "") {
  v1::ConnectRequest message;
  message.set_zone(zone);
  for (const v1::PowerRequest& request : requests) {
    *message.add_commands()->mutable_submit()->mutable_request() = request;
  }
  return message;
}

v1::Reason ReasonOf(const v1::Answer& answer) { return answer.rejected().rejection().reason(); }

class ServiceTest : public ::testing::Test {
 protected:
  v1::Answer Submit(const v1::PowerRequest& request, const std::string& zone = "") {
    return OrThrow(server_.Exchange({Message({request}, zone)})).at(0);
  }
  v1::Booking Book(const v1::PowerRequest& request, const std::string& zone = "") {
    const v1::Answer answer = Submit(request, zone);
    EXPECT_TRUE(answer.has_booking()) << answer.DebugString();
    return answer.booking();
  }

  // In the order of their ids.
  std::vector<int64_t> Starts(const std::string& zone = "") {
    std::vector<int64_t> starts;
    for (const v1::Booking& booking : server_.Bookings(zone)) {
      starts.push_back(SlotOf(booking.start()));
    }
    return starts;
  }

  void SetPolicy(const std::string& policy) {
    server_.Call(FromText<v1::UpdateZoneRequest>("settings{policy:'" + policy + "'}"));
  }
  v1::SetSeriesResponse SetSeries(const std::string& kind,
                                  const std::vector<std::pair<int64_t, double>>& points) {
    std::string text = "kind: SERIES_KIND_" + kind;
    for (const auto& [slot, value] : points) {
      absl::StrAppend(&text, " points{time{seconds:", slot * kSlot, "} value:", value, "}");
    }
    return server_.Call(FromText<v1::SetSeriesRequest>(text));
  }
  v1::ReoptimizeSummary Reoptimize(bool apply) {
    v1::ReoptimizeRequest request;
    request.set_apply(apply);
    v1::ReoptimizeSummary summary;
    EXPECT_EQ(server_.controller().Read(request,
                                        [&](const v1::ReoptimizeResponse& response) {
                                          summary.MergeFrom(response.summary());
                                          return true;
                                        }),
              absl::OkStatus());
    return summary;
  }

  Server server_;
};

TEST_F(ServiceTest, RoundsADurationUpToWholeSlots) {
  v1::PowerRequest request = Request("a", 0, 20, 0);
  request.mutable_duration()->set_seconds(50 * 60);
  const v1::Booking booking = Book(request);
  EXPECT_EQ(SlotOf(booking.end()) - SlotOf(booking.start()), 4);
}

TEST_F(ServiceTest, AnExactFitSentEarlyStartsAtItsReleaseUnderEveryPolicy) {
  for (const PolicyKind kind : AllPolicies()) {
    const std::string name(PolicyName(kind));
    server_.Call(FromText<v1::CreateZoneRequest>(
        absl::StrFormat("zone:'%s' settings{policy:'%s'}", name, name)));
    EXPECT_EQ(SlotOf(Book(Request("a", 37, 57, 20), name).start()), 37) << name;
  }
  server_.AdvanceTo(At(57));
  for (const PolicyKind kind : AllPolicies()) {
    EXPECT_THAT(Starts(std::string(PolicyName(kind))), ElementsAre(37)) << PolicyName(kind);
  }
}

TEST_F(ServiceTest, ChoosesTheLastFeasibleStartWhenItIsCheapest) {
  SetSeries("BASE_LOAD", {{0, 5000}, {3, 0}});
  Book(Request("a", 0, 7, 4));
  server_.AdvanceTo(At(7));
  EXPECT_THAT(Starts(), ElementsAre(3));
}

TEST_F(ServiceTest, RejectsOnlyTheRequestThatDoesNotFit) {
  const auto answers = OrThrow(server_.Exchange(
      {Message({Request("a", 0, 4, 2), Request("long", 0, 4, 5), Request("b", 0, 4, 4)})}));
  ASSERT_EQ(answers.size(), 3);
  EXPECT_TRUE(answers[0].has_booking());
  EXPECT_EQ(ReasonOf(answers[1]), v1::REASON_WINDOW_TOO_SHORT);
  EXPECT_TRUE(answers[2].has_booking());
  EXPECT_EQ(server_.Bookings().size(), 2);
}

TEST_F(ServiceTest, ALateRequestIsToldTheDeadlineThatWouldFit) {
  server_.AdvanceTo(At(12));
  const v1::Rejection rejection = Submit(Request("a", 0, 16, 8)).rejected().rejection();
  EXPECT_EQ(rejection.reason(), v1::REASON_TOO_LATE);
  EXPECT_EQ(SlotOf(rejection.earliest_deadline()), 20);
  Book(Request("a", 0, 20, 8));
}

TEST_F(ServiceTest, ASlowClockGetsNoStartInThePast) {
  SetPolicy("immediate");
  server_.AdvanceTo(At(4) + absl::Seconds(60));
  EXPECT_EQ(SlotOf(Book(Request("a", 4, 20, 2)).start()), 5);
}

TEST_F(ServiceTest, ReoptimizingKeepsAndCountsARunningRequest) {
  SetPolicy("immediate");
  Book(Request("a", 0, 20, 6));
  server_.AdvanceTo(At(1));
  Book(Request("b", 2, 8, 2));
  const v1::ReoptimizeSummary preview = Reoptimize(false);
  EXPECT_EQ(preview.peak_before_watts(), 2000);
  EXPECT_EQ(preview.peak_after_watts(), 1000);
  EXPECT_THAT(Starts(), ElementsAre(0, 2));
  EXPECT_TRUE(Reoptimize(true).applied());
  EXPECT_THAT(Starts(), ElementsAre(0, 6));
}

TEST_F(ServiceTest, ReoptimizingAGoodPlanMovesNothingAndSendsNothing) {
  SetPolicy("immediate");
  Book(Request("a", 2, 20, 2));
  Book(Request("b", 6, 20, 2));
  const uint64_t sequence = server_.Status().sequence();
  const v1::ReoptimizeSummary summary = Reoptimize(true);
  EXPECT_TRUE(summary.optimal());
  EXPECT_EQ(summary.moved(), 0);
  EXPECT_EQ(server_.Status().sequence(), sequence);
}

TEST_F(ServiceTest, ReplanningInEverySlotNeverPushesARequestPastItsDeadline) {
  SetPolicy("replan");
  Book(Request("a", 36, 60, 16));
  for (int64_t slot = 36; slot <= 46; ++slot) {
    server_.AdvanceTo(At(slot));
    SetSeries("BASE_LOAD", {{slot, 9000}, {slot + 1, 0}});  // Later always looks better.
    Reoptimize(true);
  }
  EXPECT_THAT(Starts(), ElementsAre(44));
  EXPECT_EQ(server_.Status().running_requests(), 1);
}

TEST_F(ServiceTest, AResendAfterACrashGetsTheSameStartAndIsBookedOnce) {
  const v1::Booking before = Book(Request("a", 3, 40, 4));
  server_.Stop(SIGKILL);
  server_.Start();
  EXPECT_EQ(Book(Request("a", 3, 40, 4)).DebugString(), before.DebugString());
  EXPECT_EQ(server_.Bookings().size(), 1);
  EXPECT_EQ(server_.Status().planned_peak_watts(), 1000);
}

TEST_F(ServiceTest, EachKindOfBadInputGetsItsOwnReasonAndTheStreamGoesOn) {
  server_.AdvanceTo(At(10));
  const auto without = [](void (v1::PowerRequest::*clear)()) {
    v1::PowerRequest request = Request("a", 10, 20, 1);
    (request.*clear)();
    return request;
  };
  v1::PowerRequest huge_id = Request("a", 10, 20, 1);
  huge_id.set_request_id(std::string(1 << 20, 'x'));
  const std::vector<std::pair<v1::PowerRequest, v1::Reason>> cases = {
      {Request("a", 10, 14, 5), v1::REASON_WINDOW_TOO_SHORT},
      {Request("a", 10, 20, 0), v1::REASON_INVALID_DURATION},
      {Request("a", 10, 20, -1), v1::REASON_INVALID_DURATION},
      {Request("a", 10, 20, INT64_MAX / kSlot), v1::REASON_INVALID_DURATION},
      {Request("a", 10, 20, 1, 0), v1::REASON_INVALID_POWER},
      {Request("a", 10, 20, 1, -5), v1::REASON_INVALID_POWER},
      {Request("a", 10, 20, 1, INT64_MAX), v1::REASON_INVALID_POWER},
      {Request("a", 10, INT64_MAX / kSlot, 1), v1::REASON_INVALID_TIME},
      {Request("a", 10, 5000, 1), v1::REASON_WINDOW_TOO_LONG},
      {Request("a", 90'000, 90'010, 1), v1::REASON_TOO_FAR_AHEAD},
      {Request("a", 0, 5, 1), v1::REASON_DEADLINE_PASSED},
      {without(&v1::PowerRequest::clear_meter_id), v1::REASON_MISSING_FIELD},
      {without(&v1::PowerRequest::clear_deadline), v1::REASON_MISSING_FIELD},
      {without(&v1::PowerRequest::clear_duration), v1::REASON_MISSING_FIELD},
      {without(&v1::PowerRequest::clear_power_watts), v1::REASON_MISSING_FIELD},
      {huge_id, v1::REASON_INVALID_ID},
  };
  std::vector<v1::ConnectRequest> messages = {Message({Request("a", 10, 20, 1)}, "nowhere")};
  for (const auto& [request, reason] : cases) messages.push_back(Message({request}));
  messages.push_back(Message({Request("good", 10, 20, 1)}));

  const auto answers = OrThrow(server_.Exchange(messages));
  ASSERT_EQ(answers.size(), messages.size());
  EXPECT_EQ(ReasonOf(answers.front()), v1::REASON_UNKNOWN_ZONE);
  for (size_t i = 0; i < cases.size(); ++i) {
    EXPECT_EQ(ReasonOf(answers[i + 1]), cases[i].second) << i << answers[i + 1].DebugString();
    EXPECT_LT(answers[i + 1].ByteSizeLong(), 500) << i;
  }
  EXPECT_TRUE(answers.back().has_booking());
  EXPECT_EQ(server_.Bookings().size(), 1);
}

TEST_F(ServiceTest, ChangingThePolicyKeepsFirmStartsAndWindows) {
  SetPolicy("immediate");
  for (const char* id : {"a", "b", "c"}) Book(Request(id, *id == 'a' ? 0 : 4, 16, 6));
  server_.AdvanceTo(At(1));
  SetPolicy("replan");
  server_.AdvanceTo(At(16));
  const std::vector<int64_t> starts = Starts();
  EXPECT_EQ(starts.at(0), 0);
  EXPECT_EQ(std::max(starts.at(1), starts.at(2)), 10);
  EXPECT_GE(std::min(starts.at(1), starts.at(2)), 4);
  EXPECT_LT(server_.Status().cost(), server_.Status().uncontrolled_cost());
}

TEST_F(ServiceTest, WaitingRequestsFollowNewPrices) {
  SetPolicy("replan");
  Book(Request("a", 4, 8, 2));
  SetSeries("PRICE", {{4, -1}, {5, -2}, {6, -5}, {7, -4}});
  server_.AdvanceTo(At(8));
  EXPECT_THAT(Starts(), ElementsAre(6));
}

TEST_F(ServiceTest, KeepsToTheCapacityAndReportsWhenItCannot) {
  SetSeries("CAPACITY", {{0, 11'000}});
  Book(Request("a", 4, 20, 8, 11'000));
  Book(Request("b", 4, 20, 8, 11'000));
  EXPECT_THAT(Starts(), ::testing::UnorderedElementsAre(4, 12));
  const v1::Rejection full = Submit(Request("c", 4, 20, 8, 11'000)).rejected().rejection();
  EXPECT_EQ(full.reason(), v1::REASON_CAPACITY);
  EXPECT_EQ(SlotOf(full.earliest_deadline()), 28);

  EXPECT_EQ(SetSeries("CAPACITY", {{0, 7000}}).zone().status().overload().excess_watts(), 4000);
  EXPECT_EQ(server_.Bookings().size(), 2);
  EXPECT_EQ(server_.Metric(R"(gridlevel_overload_watts{zone="default"})"), 4000);
  EXPECT_FALSE(SetSeries("CAPACITY", {}).zone().status().has_overload());
}

TEST_F(ServiceTest, AnswersHealthChecksAndReflection) {
  // These are HealthCheckResponse{SERVING} and ServerReflectionRequest{list_services: "*"}.
  EXPECT_EQ(OrThrow(server_.RawCall("/grpc.health.v1.Health/Check", "")), "\x08\x01");
  EXPECT_THAT(
      OrThrow(server_.RawCall("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
                              "\x3a\x01*")),
      AllOf(HasSubstr("gridlevel.v1.MeterService"), HasSubstr("gridlevel.v1.OperatorService")));
}

TEST_F(ServiceTest, WhatStopsAStartIsSaidInOneLine) {
  const auto expect = [&](const std::string& listen, const std::string& http,
                          const std::string& data, const std::string& flag, const char* cause) {
    const Finished run = RunToEnd(
        {Program("gridleveld"), "--listen", listen, "--http", http, "--data-dir", data, flag});
    EXPECT_THAT(run.exit_status, ::testing::AnyOf(1, 2)) << cause;
    EXPECT_THAT(run.errors, HasSubstr(cause));
    EXPECT_EQ(std::ranges::count(run.errors, '\n'), 1) << run.errors;
    EXPECT_EQ(run.output, "");
  };
  const std::string any = "127.0.0.1:0";
  const std::string data = server_.Path("other");
  const std::string fine = "--clock=manual";
  expect(any, any, data, "--colour=red", "--colour");
  expect(any, any, data, "--policy=best", "best");
  expect(any, any, data, "--slot=0s", "slot");
  expect(server_.address(), any, data, fine, "in use");
  expect(any, server_.http_address(), data, fine, "in use");
  expect(any, any, server_.data_directory(), fine, "another");
  // Permissions would not stop root.
  expect(any, any, server_.WriteFile("file", "") + "/data", fine, "file/data");
}

}  // namespace
}  // namespace gridlevel::testing
