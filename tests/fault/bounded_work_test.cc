// One meter's costly input, and an operator's long jump of the clock, hold nobody else up. These
// tests check the order of things; bench/fairness_bench.cc measures the waiting.

#include <gmock/gmock.h>

#include <future>

#include "absl/strings/str_cat.h"
#include "proto/convert.h"
#include "tests/fault/costly_input.h"
#include "tests/fault/traffic.h"
#include "tests/server/support/promise_checker.h"

namespace gridlevel::testing {
namespace {

constexpr absl::Time kEpoch = absl::UnixEpoch();
constexpr CostlyShape kMinuteStages = {1440, absl::Minutes(1), absl::Hours(14 * 24)};
constexpr CostlyShape kQuarterHourStages = {600, absl::Minutes(15), absl::Hours(14 * 24)};

v1::ConnectRequest Batch(int count, const std::function<v1::Command(int)>& make) {
  std::vector<v1::Command> commands;
  commands.reserve(count);
  for (int i = 0; i < count; ++i) commands.push_back(make(i));
  return MessageOf(commands, "z");
}

v1::ConnectRequest StagedBatch(int count, const CostlyShape& shape) {
  return Batch(count, [&](int i) { return StagedRequest(i, kEpoch, shape); });
}

double CommandsDone(const Server& server) {
  return server.Metric("gridlevel_requests_total{outcome=\"accepted\",zone=\"z\"}") +
         server.Metric("gridlevel_requests_total{outcome=\"rejected\",zone=\"z\"}");
}

void ExpectPromisesKept(const Server& server, int64_t capacity, absl::Duration slot_length) {
  const uint64_t last = server.Status("z").sequence();
  PromiseChecker checker;
  const auto observe = [&](const v1::WatchEventsResponse& response) {
    for (const v1::Event& event : response.events()) {
      EXPECT_EQ(checker.Observe(event), absl::OkStatus());
    }
    return response.sequence() < last;
  };
  const auto watch = FromText<v1::WatchEventsRequest>("zone:'z' after_sequence:0");
  ASSERT_EQ(server.controller().Read(watch, observe), absl::OkStatus());
  const Grid grid{.capacity = StepSeries<Watts>(Watts(capacity))};
  EXPECT_EQ(checker.CheckCapacity(grid, slot_length, kEpoch), absl::OkStatus());
}

void ExpectOthersGoFirst(const CostlyShape& shape, int count) {
  const Server server;
  CreateZone(server, "z",
             absl::StrCat("slot_length{seconds:", absl::ToInt64Seconds(shape.stage_length), "}"));
  SetCapacity(server, "z", 8000);
  OpenStream costly(server);
  costly.Write(StagedBatch(count, shape));
  const std::vector<v1::Answer> first = costly.ReadAnswers();
  ASSERT_FALSE(first.empty());
  ASSERT_LT(first.size(), count) << "the whole message was carried out in one turn";
  EXPECT_TRUE(first.front().has_booking());

  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("neighbour", "a"), "z")).has_booking());
  EXPECT_TRUE(server.Call(v1::ListZonesRequest()).zones(1).has_status());
  EXPECT_LT(CommandsDone(server), count);
  ExpectPromisesKept(server, 8000, shape.stage_length);
}

TEST(BoundedWorkTest, OthersGoBeforeTheRestOfAMessageOfTheMostStages) {
  ExpectOthersGoFirst(kMinuteStages, 200);
}

TEST(BoundedWorkTest, OthersGoBeforeTheRestOfAMessageOfLongProfiles) {
  ExpectOthersGoFirst(kQuarterHourStages, 500);
}

TEST(BoundedWorkTest, AMessageThatTakesManyTurnsIsAnsweredInOrder) {
  const Server server;
  CreateZone(server, "z", "slot_length{seconds:60}");
  SetCapacity(server, "z", 8000);
  v1::ConnectRequest message = StagedBatch(16, kMinuteStages);
  for (int i = 0; i < 16; ++i) message.mutable_commands(i)->set_tag(i);
  const std::vector<v1::Answer> answers = OrThrow(server.Exchange({message}));
  ASSERT_EQ(answers.size(), 16);
  for (int i = 0; i < 16; ++i) {
    EXPECT_EQ(answers[i].tag(), i);
    // Each fills a day of the fourteen.
    EXPECT_EQ(answers[i].has_booking(), i < 14) << i;
  }
  ExpectPromisesKept(server, 8000, absl::Minutes(1));
}

TEST(BoundedWorkTest, WorkCountsTowardsTheRateOfTheMeterThatCausedIt) {
  const Server server({"--clock", "manual", "--max-meter-burst", "10"});
  CreateZone(server, "z", "slot_length{seconds:60} policy:'greedy'");
  const std::vector<v1::Answer> answers = OrThrow(server.Exchange({StagedBatch(8, kMinuteStages)}));
  EXPECT_TRUE(answers.front().has_booking());
  EXPECT_EQ(ReasonOf(answers.back()), v1::REASON_RATE_LIMITED);
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("neighbour", "a"), "z")).has_booking());
}

// The plan spans 100,000 prices.
void BookBesideLongSeries(const Server& server) {
  CreateZone(server, "z", "slot_length{seconds:10} policy:'immediate'");
  SetLongestPrices(server, "z", kEpoch, absl::Seconds(10));
  SetCapacity(server, "z", 1'000'000);
  OrThrow(AnswerTo(server, HourRequest("last", 0, kEpoch + 12 * kDay, absl::Hours(1), 2000), "z"));
  OrThrow(server.Exchange(
      {Batch(500, [](int i) { return HourRequest(kCostlyMeter, i, kEpoch, absl::Hours(1), 1); })}));
}

TEST(BoundedWorkTest, CancellingDoesNotWalkThePlan) {
  // With a walk for each, the meter would pass its rate.
  const Server server({"--clock", "manual", "--max-meter-burst", "1050"});
  BookBesideLongSeries(server);
  OrThrow(server.Exchange({Batch(500, CancellationOf)}));
  EXPECT_EQ(server.Status("z").movable_requests(), 1);
}

TEST(BoundedWorkTest, CancellationsInAnOverloadTakeManyTurns) {
  const Server server;
  BookBesideLongSeries(server);
  SetCapacity(server, "z", 1000);
  OpenStream costly(server);
  costly.Write(Batch(500, CancellationOf));
  EXPECT_LT(costly.ReadAnswers().size(), 50);
}

void BookHours(const Server& server, const std::string& meter_id, int thousands) {
  for (int first = 1000; first <= 1000 * thousands; first += 1000) {
    OrThrow(server.Exchange({Batch(1000, [&](int i) {
      return HourRequest(meter_id, first + i, kEpoch, absl::Hours(1), 1);
    })}));
  }
}

TEST(BoundedWorkTest, OthersAreServedWhileManyBookingsAreRevokedInAnOverload) {
  const Server server;
  BookBesideLongSeries(server);
  BookHours(server, kCostlyMeter, 9);
  SetCapacity(server, "z", 1000);
  const uint64_t before = server.Status("z").sequence();
  auto revoked = std::async(std::launch::async, [&] {
    return server.Call(FromText<v1::CancelBookingsRequest>("zone:'z' meter_id:'costly' all:true"));
  });
  const OperatorClient controller = server.controller();
  OpenStream neighbour(server);
  const auto resumption = FromText<v1::Command>("resume{meter_ids:'neighbour'}");
  bool seen_on_the_way = false;
  bool neighbour_served = false;
  while (revoked.wait_for(std::chrono::milliseconds(0)) != std::future_status::ready) {
    const int64_t left = OrThrow(controller.GetZone("z")).status().movable_requests();
    seen_on_the_way |= left > 1 && left < 9501;
    neighbour.Write(MessageOf({resumption}, "z"));
    const uint64_t sequence = neighbour.ReadAnswers().at(0).resumed().sequence();
    neighbour_served |= sequence > before && sequence < before + 9500;
  }
  EXPECT_TRUE(seen_on_the_way);
  EXPECT_TRUE(neighbour_served);
  EXPECT_EQ(revoked.get().cancelled(), 9500);
  EXPECT_LT(server.Status("z").sequence() - before, 9600) << "an overload event for each";
}

// The deletion may be over before the request comes.
std::string RejectionDuringDeletion() {
  const Server server;
  CreateZone(server, "z", "");
  for (const char* meter_id : {"m", "n", "o"}) BookHours(server, meter_id, 9);
  auto deleted = std::async(std::launch::async, [&] {
    server.Call(FromText<v1::DeleteZoneRequest>("zone:'z' force:true"));
  });
  EXPECT_TRUE(Eventually([&] {
    return server.Metric("gridlevel_requests_total{outcome=\"cancelled\",zone=\"z\"}") > 0;
  }));
  const absl::StatusOr<v1::Answer> answer = AnswerTo(server, DayRequest("a", "late"), "z");
  deleted.get();
  if (!answer.ok()) return "";
  EXPECT_EQ(ReasonOf(answer), v1::REASON_UNKNOWN_ZONE);
  return answer->rejected().rejection().message();
}

TEST(BoundedWorkTest, AZoneThatIsBeingDeletedAcceptsNothingThatItWouldDropUntold) {
  bool was_in_time = false;
  for (int tries = 0; tries < 10 && !was_in_time; ++tries) {
    was_in_time = RejectionDuringDeletion() == "the zone is being deleted";
  }
  EXPECT_TRUE(was_in_time);
}

TEST(BoundedWorkTest, ReadingTheJournalCountsTowardsTheTurnAndTheRate) {
  const Server server({"--clock", "manual", "--max-meter-burst", "900"});
  CreateZone(server, "z", "");
  SpreadOverJournal(server, "z", kEpoch, 520);
  OpenStream costly(server);
  costly.Write(Batch(100, [](int) { return ResumptionAfter(0); }));
  const std::vector<v1::Answer> first = costly.ReadAnswers();
  EXPECT_TRUE(first.at(0).resumed().snapshot());
  EXPECT_LT(first.size(), 5);
  costly.Finish();
  EXPECT_EQ(ReasonOf(AnswerTo(server, CancellationOf(0), "z")), v1::REASON_RATE_LIMITED);
}

// The meter library follows each resumption with one that names no sequence, and starts again from
// the first if that is refused.
TEST(BoundedWorkTest, AMeterThatCatchingUpLeftInDebtGetsOneSnapshot) {
  const Server server({"--clock", "manual", "--max-meter-burst", "1050"});
  CreateZone(server, "z", "");
  BookHours(server, kCostlyMeter, 1);
  v1::Command snapshot = ResumptionAfter(0);
  snapshot.mutable_resume()->clear_after_sequence();
  const std::vector<v1::Answer> answers = OrThrow(server.Exchange(
      {MessageOf({ResumptionAfter(0), ResumptionAfter(0), snapshot, snapshot}, "z")}));
  EXPECT_TRUE(answers.at(0).has_resumed());
  EXPECT_EQ(ReasonOf(answers.at(1)), v1::REASON_RATE_LIMITED);
  EXPECT_TRUE(answers.at(2).resumed().snapshot());
  EXPECT_EQ(ReasonOf(answers.at(3)), v1::REASON_RATE_LIMITED);
}

TEST(BoundedWorkTest, PassingOverClosedBookingsCountsTowardsTheTurn) {
  const Server server;
  CreateZone(server, "z", "");
  BookHours(server, kCostlyMeter, 5);
  server.AdvanceTo(kEpoch + kDay);
  const uint64_t last = server.Status("z").sequence();
  OpenStream costly(server);
  costly.Write(Batch(500, [&](int) { return ResumptionAfter(last); }));
  EXPECT_LT(costly.ReadAnswers().size(), 100);
}

TEST(BoundedWorkTest, CopiesOfEventsForAMetersExtraStreamsCountTowardsItsRate) {
  const Server server({"--clock", "manual", "--max-meter-burst", "1100"});
  CreateZone(server, "z", "");
  BookHours(server, kCostlyMeter, 1);
  ASSERT_TRUE(Eventually([&] { return server.Metric("gridlevel_open_streams") == 0; }));
  std::deque<OpenStream> streams = OpenFollowers(server, "z", 5, server.Status("z").sequence());
  server.Call(
      FromText<v1::CancelRequest>("zone:'z' cancellation{meter_id:'costly' request_id:'1000'}"));
  EXPECT_EQ(streams[1].Finish(), grpc::OK) << "a few copies are within the rate";

  server.AdvanceTo(kEpoch + kDay);
  EXPECT_EQ(streams[0].Finish(), grpc::OK);
  EXPECT_EQ(streams[2].Finish(), grpc::RESOURCE_EXHAUSTED);
  EXPECT_EQ(streams[3].Finish(), grpc::RESOURCE_EXHAUSTED);
  EXPECT_EQ(streams[4].Finish(), grpc::OK) << "the newest is the likeliest to be alive";
}

TEST(BoundedWorkTest, OperatorsHearOfBookingsThatTheLimitOnWorkMadeFirm) {
  // A week's window takes about 8,500.
  const Server server({"--clock", "manual", "--max-meter-work", "20000"});
  CreateZone(server, "z", "");
  v1::ConnectRequest message =
      Batch(5, [](int i) { return HourRequest(kCostlyMeter, i, kEpoch + kDay, 7 * kDay, 1000); });
  message.mutable_commands(4)->mutable_submit()->set_moves(v1::MOVES_NEVER);
  const std::vector<v1::Answer> answers = OrThrow(server.Exchange({message}));
  for (int i = 0; i < 5; ++i) EXPECT_EQ(answers.at(i).booking().firm(), i >= 2) << i;
  EXPECT_EQ(server.Metric("gridlevel_firm_by_limit_total{zone=\"z\"}"), 2);
  EXPECT_THAT(server.log(), ::testing::ContainsRegex("max-meter-work.*meter=\"?costly"));
  ExpectPromisesKept(server, 5000, absl::Minutes(15));
}

TEST(BoundedWorkTest, WhatAClosedStreamHadQueuedIsDropped) {
  const Server server;
  CreateZone(server, "z", "slot_length{seconds:60}");
  SetCapacity(server, "z", 8000);
  OpenStream costly(server);
  costly.Write(StagedBatch(200, kMinuteStages));
  ASSERT_FALSE(costly.ReadAnswers().empty());
  costly.Cancel();
  // This queues behind what is left of them.
  OrThrow(AnswerTo(server, CancellationOf(0), "z"));
  EXPECT_LT(CommandsDone(server), 200);
}

TEST(BoundedWorkTest, OneMeterCannotFillAZonesQueue) {
  const Server server({"--clock", "manual", "--max-zone-queue", "2000"});
  CreateZone(server, "z", "slot_length{seconds:60}");
  SetCapacity(server, "z", 8000);
  const v1::ConnectRequest message = StagedBatch(20, kMinuteStages);
  EXPECT_TRUE(absl::IsResourceExhausted(server.Exchange({message, message, message}).status()));
  EXPECT_TRUE(OrThrow(AnswerTo(server, DayRequest("neighbour", "a"), "z")).has_booking());
}

TEST(BoundedWorkTest, ReportsAndOtherZonesDoNotWaitForALongJumpOfTheClock) {
  const Server server;
  // More than the server has threads.
  const int zones = static_cast<int>(std::thread::hardware_concurrency()) + 3;
  for (int i = 0; i < zones; ++i) {
    const std::string zone = absl::StrCat("slow-", i);
    CreateZone(server, zone, "slot_length{seconds:1} policy:'forecast'");
    const v1::Command late = HourRequest("m", 0, kEpoch + 11 * kDay, absl::Hours(12), 1000);
    ASSERT_TRUE(OrThrow(AnswerTo(server, late, zone)).has_booking());
  }
  const absl::Time target = kEpoch + 12 * kDay;
  auto advanced = std::async(std::launch::async, [&] { server.AdvanceTo(target); });
  bool seen_on_the_way = false;
  while (advanced.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready) {
    if (FromProto(server.Status("default").now()) != target) continue;
    const v1::ListZonesResponse listed = server.Call(v1::ListZonesRequest());
    for (const v1::Zone& zone : listed.zones()) {
      const absl::Time now = FromProto(zone.status().now());
      seen_on_the_way |= now > kEpoch && now < target;
    }
  }
  advanced.get();
  EXPECT_TRUE(seen_on_the_way);
  EXPECT_EQ(server.Bookings("slow-0").at(0).state(), v1::STATE_DONE);
}

}  // namespace
}  // namespace gridlevel::testing
