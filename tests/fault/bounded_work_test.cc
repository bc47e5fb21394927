// One meter's costly input, and an operator's long jump of the clock, hold nobody else up. These
// tests check the order of things; bench/fairness_bench.cc measures the waiting.

#include <gtest/gtest.h>

#include <future>

#include "absl/strings/str_cat.h"
#include "proto/convert.h"
#include "tests/fault/costly_input.h"
#include "tests/fault/traffic.h"
#include "tests/server/support/promise_checker.h"

namespace gridlevel::testing {
namespace {

constexpr absl::Time kEpoch = absl::UnixEpoch();
constexpr absl::Duration kDay = absl::Hours(24);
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

TEST(BoundedWorkTest, ANeighbourIsServedWhileManyBookingsAreRevoked) {
  const Server server;
  BookBesideLongSeries(server);
  SetCapacity(server, "z", 1000);
  auto revoked = std::async(std::launch::async, [&] {
    return server.Call(FromText<v1::CancelBookingsRequest>("zone:'z' meter_id:'costly' all:true"));
  });
  const auto cancelled = [&] {
    return 501 - server.Call(v1::ListZonesRequest()).zones(1).status().movable_requests();
  };
  ASSERT_TRUE(Eventually([&] { return cancelled() > 0; }));
  EXPECT_TRUE(AnswerTo(server, DayRequest("neighbour", "a"), "z").ok());
  EXPECT_LT(cancelled(), 499);
  EXPECT_EQ(revoked.get().cancelled(), 500);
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
