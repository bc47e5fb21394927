// One meter cannot take a zone's memory, power or streams from its neighbours.

#include <gmock/gmock.h>
#include <sys/resource.h>

#include <fstream>

#include "absl/strings/str_cat.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

v1::Command LongProfile(const std::string& meter_id, int number) {
  v1::Command command = DayRequest(meter_id, absl::StrCat(number));
  v1::PowerRequest& request = *command.mutable_submit()->mutable_request();
  request.clear_duration();
  request.clear_power_watts();
  for (int i = 0; i < 1440; ++i) {
    v1::Stage& stage = *request.add_stages();
    stage.mutable_duration()->set_seconds(1);
    stage.set_power_watts(1000 + i % 2);
  }
  return command;
}

v1::Command Cancellation(const std::string& meter_id, const std::string& request_id) {
  v1::Command command;
  command.mutable_cancel()->set_meter_id(meter_id);
  command.mutable_cancel()->set_request_id(request_id);
  return command;
}

// How many of `count` long profiles are accepted.
int AcceptedProfiles(const Server& server, const std::string& meter_id, int count) {
  std::vector<v1::ConnectRequest> messages;
  messages.reserve(count);
  for (int i = 0; i < count; ++i) messages.push_back(MessageOf({LongProfile(meter_id, i)}));
  int accepted = 0;
  for (const v1::Answer& answer : OrThrow(server.Exchange(messages))) {
    accepted += int{answer.has_booking()};
    if (!answer.has_booking()) {
      EXPECT_EQ(ReasonOf(answer), v1::REASON_TOO_MANY_STAGES);
    }
  }
  return accepted;
}

TEST(SharesTest, AMetersStagesAreLimitedUntilTheyAreForgotten) {
  Server server({"--clock", "manual", "--max-meter-stages", "250000"});
  EXPECT_EQ(AcceptedProfiles(server, "hog", 180), 250'000 / 1440);
  EXPECT_EQ(AcceptedProfiles(server, "neighbour", 1), 1);
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("hog", "plain"))).has_booking());
  server.Stop();
  server.Start();
  v1::Command later = LongProfile("hog", 1000);
  later.mutable_submit()->mutable_request()->mutable_deadline()->set_seconds(10 * 86'400);
  EXPECT_EQ(ReasonOf(AnswerTo(server, later)), v1::REASON_TOO_MANY_STAGES);
  server.AdvanceTo(absl::FromUnixSeconds(9 * 86'400));
  EXPECT_TRUE(OrThrow(AnswerTo(server, later)).has_booking());
}

TEST(SharesTest, DISABLED_SlowTheDefaultLimitsRefuseLongProfilesWithinAGigabyte) {
  if (GRIDLEVEL_SANITIZED) GTEST_SKIP() << "a sanitizer reserves far more address space";
  const Server server({"--clock", "manual", "--slot", "1s", "--max-meter-burst", "100000"});
  const rlimit gigabyte = {rlim_t{1} << 30, rlim_t{1} << 30};
  ASSERT_EQ(prlimit(server.pid(), RLIMIT_AS, &gigabyte, nullptr), 0);
  // Together they are 7,750 requests, which is more than the zone takes.
  int accepted = 0;
  for (int meter = 0; meter < 10; ++meter) {
    const int own = AcceptedProfiles(server, absl::StrCat("hog-", meter), 775);
    EXPECT_LE(own, 1'000'000 / 1440);
    accepted += own;
  }
  EXPECT_EQ(accepted, 5'000'000 / 1440);
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("neighbour", "a"))).has_booking());
}

TEST(SharesTest, AZonesStagesAreLimitedAlsoAgainstReplacements) {
  const Server server({"--clock", "manual", "--max-zone-stages", "6000"});
  EXPECT_EQ(AcceptedProfiles(server, "a", 3), 2);
  EXPECT_EQ(AcceptedProfiles(server, "b", 3), 2);
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("c", "0"))).has_booking());
  v1::Command replacement = LongProfile("c", 0);
  replacement.mutable_submit()->set_replace(true);
  EXPECT_THAT(OrThrow(AnswerTo(server, replacement)).rejected().rejection().message(),
              HasSubstr("the zone would keep 7200 stages"));
}

TEST(SharesTest, SubmittingAndCancellingLocksNoNeighbourOut) {
  const Server server({"--clock", "manual", "--max-zone-requests", "20"});
  std::vector<v1::Command> churn;
  for (int i = 0; i < 30; ++i) {
    churn.push_back(DayRequest("hog", absl::StrCat(i)));
    churn.push_back(Cancellation("hog", absl::StrCat(i)));
  }
  OrThrow(server.Exchange({MessageOf(churn)}));
  EXPECT_THAT(OrThrow(AnswerTo(server, DayRequest("hog", "x"))).rejected().rejection().message(),
              HasSubstr("the meter has reached its limit of 10 retained"));
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("neighbour", "x"))).has_booking());
}

TEST(SharesTest, AMetersPowerIsLimited) {
  const Server server({"--clock", "manual", "--max-meter-power", "2kW", "--policy", "immediate"});
  OrThrow(AnswerTo(server, DayRequest("m", "done")));
  server.AdvanceTo(absl::FromUnixSeconds(3 * 3600));
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("m", "a"))).has_booking());
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("m", "b"))).has_booking());
  EXPECT_EQ(ReasonOf(AnswerTo(server, DayRequest("m", "c"))), v1::REASON_METER_POWER);
  const auto again = FromText<v1::Command>("report_start{meter_id:'m' request_id:'done'}");
  EXPECT_EQ(ReasonOf(AnswerTo(server, again)), v1::REASON_METER_POWER);
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("neighbour", "a"))).has_booking());
  OrThrow(AnswerTo(server, Cancellation("m", "a")));
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("m", "c"))).has_booking());
}

class IdentitySharesTest : public ::testing::Test {
 protected:
  std::string WriteTokens() const {
    std::ofstream(directory_.Path("tokens"))
        << "operator-secret-token gridlevel://operator/ops\n"
           "concentrator-secret-token gridlevel://concentrator/default/flat-\n"
           "hog-meter-secret-token gridlevel://meter/default/hog\n"
           "neighbour-secret-token gridlevel://meter/default/neighbour\n";
    return directory_.Path("tokens");
  }
  Endpoint With(const std::string& token) const {
    return {.address = server_.address(), .token = token};
  }

  TemporaryDirectory directory_;
  Server server_{{"--clock", "manual", "--token-file", WriteTokens(), "--max-streams", "4",
                  "--max-zone-requests", "10"},
                 {.token = "operator-secret-token"}};
};

TEST_F(IdentitySharesTest, AConcentratorCannotFillAZoneUnderManyNames) {
  const OperatorClient concentrator =
      OrThrow(OperatorClient::Open(With("concentrator-secret-token")));
  OrThrow(AnswerTo(server_, DayRequest("flat-earlier", "r")));
  for (int i = 0; i < 10; ++i) {
    v1::SubmitRequest request;
    *request.mutable_submission() = DayRequest(absl::StrCat("flat-", i), "r").submit();
    EXPECT_EQ(OrThrow(concentrator.Call(request)).answer().has_booking(), i < 4) << i;
  }
  EXPECT_TRUE(OrThrow(AnswerTo(server_, DayRequest("neighbour", "r"))).has_booking());
}

TEST_F(IdentitySharesTest, IdleStreamsLockNoNeighbourOut) {
  std::atomic<bool> refused = false;
  std::atomic<int> connected = 0;
  const auto connect = [&](const std::string& token, const std::string& meter_id) {
    const auto on_connection = [&](const absl::Status& status) {
      connected += int{status.ok()};
      if (status.message().find("hog has reached its limit of 2") != std::string::npos) {
        refused = true;
      }
    };
    return OrThrow(meter::Client::Create(
        {.endpoint = With(token), .meter_ids = {meter_id}, .on_connection = on_connection}));
  };
  std::vector<std::unique_ptr<meter::Client>> streams(5);
  for (auto& stream : streams) stream = connect("hog-meter-secret-token", "hog");
  ASSERT_TRUE(Eventually([&] { return connected > 2 || (refused && connected == 2); }));
  ASSERT_EQ(connected, 2);
  streams.push_back(connect("neighbour-secret-token", "neighbour"));
  EXPECT_TRUE(Eventually([&] { return connected == 3; }));
  streams.clear();
  streams.push_back(connect("hog-meter-secret-token", "hog"));
  const int before = connected;
  EXPECT_TRUE(Eventually([&] { return connected > std::min(before, 3); }));
}

}  // namespace
}  // namespace gridlevel::testing
