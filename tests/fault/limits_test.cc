// Clients that ask too much get a quick refusal, and others do not notice.

#include <gmock/gmock.h>

#include <future>

#include "absl/strings/str_cat.h"
#include "client/meter/channel.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

v1::ConnectRequest Batch(const std::string& meter_id, int first, int count) {
  std::vector<v1::Command> commands;
  for (int i = first; i < first + count; ++i)
    commands.push_back(DayRequest(meter_id, absl::StrCat(i)));
  return MessageOf(commands);
}

struct RawStream {
  explicit RawStream(const Server& server)
      : channel(OrThrow(Channel::Open(server.endpoint()))),
        stream(v1::MeterService::NewStub(channel.get())->Connect(&context)) {}
  ~RawStream() { context.TryCancel(); }

  Channel channel;
  grpc::ClientContext context;
  std::unique_ptr<grpc::ClientReaderWriter<v1::ConnectRequest, v1::ConnectResponse>> stream;
};

TEST(LimitsTest, AMeterThatStopsReadingIsCutOff) {
  const Server server({"--clock", "manual", "--max-meter-burst", "1000000000"});
  RawStream deaf(server);
  // Resends of long ids, so that the answers fill every buffer on the way.
  const v1::ConnectRequest message = Batch(std::string(128, 'm'), 0, 1000);
  auto sent = std::async(std::launch::async, [&] {
    int count = 0;
    while (count < 2000 && deaf.stream->Write(message)) ++count;
    return count;
  });
  int served = 0;
  EXPECT_TRUE(Eventually([&] {
    EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("polite", absl::StrCat(served++ % 100))))
                    .has_booking());
    return sent.wait_for(std::chrono::milliseconds(200)) == std::future_status::ready;
  }));
  deaf.context.TryCancel();
  EXPECT_LT(sent.get(), 2000) << "the server went on reading, so its queue has no bound";
  EXPECT_EQ(server.Metric("gridlevel_streams_cut_off_total"), 1);
}

TEST(LimitsTest, AFullZoneQueueAnswersResourceExhausted) {
  const Server server({"--clock", "manual", "--max-zone-queue", "10"});
  EXPECT_TRUE(absl::IsResourceExhausted(server.Exchange({Batch("m", 0, 11)}).status()));
  EXPECT_EQ(OrThrow(server.Exchange({Batch("m", 0, 10)})).size(), 10);
}

TEST(LimitsTest, MessagesAndBatches) {
  const Server server;
  const auto answers = OrThrow(server.Exchange({Batch("m", 0, 1001), Batch("m", 0, 1)}));
  ASSERT_EQ(answers.size(), 2);
  EXPECT_EQ(ReasonOf(answers[0]), v1::REASON_BATCH_TOO_LARGE);
  EXPECT_EQ(server.Bookings().size(), 1);
  EXPECT_TRUE(absl::IsResourceExhausted(
      AnswerTo(server, DayRequest("m", std::string(5 << 20, 'x'))).status()));
}

TEST(LimitsTest, TheRateIsLimitedForEachMeter) {
  const Server server({"--clock", "manual", "--max-meter-rate", "1", "--max-meter-burst", "3"});
  const auto answers = OrThrow(server.Exchange({Batch("hasty", 0, 4), Batch("calm", 0, 1)}));
  EXPECT_TRUE(answers.at(2).has_booking());
  EXPECT_EQ(ReasonOf(answers.at(3)), v1::REASON_RATE_LIMITED);
  EXPECT_TRUE(answers.at(4).has_booking());
  server.AdvanceTo(absl::FromUnixSeconds(1));
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("hasty", "3"))).has_booking());
  EXPECT_EQ(ReasonOf(AnswerTo(server, DayRequest("hasty", "4"))), v1::REASON_RATE_LIMITED);
}

TEST(LimitsTest, LargeSnapshotsCountTowardsTheRate) {
  const Server server({"--clock", "manual", "--max-meter-burst", "1150"});
  const auto resume = FromText<v1::ConnectRequest>("commands{resume{meter_ids:'m'}}");
  const auto answers = OrThrow(server.Exchange({Batch("m", 0, 1000), resume, resume, resume}));
  EXPECT_TRUE(answers.at(1001).has_resumed());
  EXPECT_EQ(ReasonOf(answers.at(1002)), v1::REASON_RATE_LIMITED);
}

TEST(LimitsTest, Streams) {
  const Server server({"--clock", "manual", "--max-streams", "1"});
  {
    const RawStream first(server);
    ASSERT_TRUE(Eventually([&] { return server.Metric("gridlevel_open_streams") == 1; }));
    EXPECT_TRUE(absl::IsResourceExhausted(AnswerTo(server, DayRequest("m", "a")).status()));
  }
  EXPECT_TRUE(Eventually([&] { return AnswerTo(server, DayRequest("m", "a")).ok(); }));
}

TEST(LimitsTest, ZonesAndTheirDeletion) {
  const Server server({"--clock", "manual", "--max-zones", "2"});
  const OperatorClient controller = server.controller();
  server.Call(FromText<v1::CreateZoneRequest>("zone:'b'"));
  EXPECT_TRUE(
      absl::IsAlreadyExists(controller.Call(FromText<v1::CreateZoneRequest>("zone:'b'")).status()));
  EXPECT_TRUE(absl::IsResourceExhausted(
      controller.Call(FromText<v1::CreateZoneRequest>("zone:'c'")).status()));
  OrThrow(AnswerTo(server, DayRequest("m", "a"), "b"));
  EXPECT_TRUE(absl::IsFailedPrecondition(
      controller.Call(FromText<v1::DeleteZoneRequest>("zone:'b'")).status()));
  server.AdvanceTo(absl::FromUnixSeconds(86'400));
  server.Call(FromText<v1::DeleteZoneRequest>("zone:'b'"));
  EXPECT_EQ(ReasonOf(AnswerTo(server, DayRequest("m", "a"), "b")), v1::REASON_UNKNOWN_ZONE);
  server.Call(FromText<v1::CreateZoneRequest>("zone:'b'"));
  EXPECT_EQ(server.Status("b").sequence(), 0);
}

TEST(LimitsTest, SolvesAreFewShortAndStopWhenTheCallerGoes) {
  Server server({"--clock", "manual", "--max-solves", "1", "--max-solve-time", "200s"});
  v1::ConnectRequest hard = Batch("m", 0, 300);
  for (int i = 0; i < 300; ++i) {
    v1::PowerRequest& request = *hard.mutable_commands(i)->mutable_submit()->mutable_request();
    request.mutable_duration()->set_seconds(900 * (5 + i * 7 % 31));
    request.set_power_watts(1000 + i * 7919 % 9973);
  }
  OrThrow(server.Exchange({hard}));
  const auto solve = [&](const std::string& request) {
    return server.controller().Read(FromText<v1::ReoptimizeRequest>(request),
                                    [](const v1::ReoptimizeResponse&) { return true; });
  };
  EXPECT_THAT(std::string(solve("time_limit{seconds:201}").message()), HasSubstr("at most 3m20s"));
  std::optional<Process> caller;
  EXPECT_TRUE(Eventually([&] {
    // It may itself be refused, if it comes while a probe is running.
    if (!caller || caller->Wait(absl::Milliseconds(100)))
      caller.emplace(
          server.CliArguments({"reoptimize", "--objective", "peak", "--time-limit", "200s"}));
    return absl::IsResourceExhausted(solve("work_limit:1"));
  }));
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("m", "meanwhile"))).has_booking());
  caller.reset();
  EXPECT_TRUE(Eventually([&] { return solve("work_limit:1").ok(); }));
}

}  // namespace
}  // namespace gridlevel::testing
