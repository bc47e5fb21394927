// A booking that is renewed again and again does not keep the zone's journal from being trimmed.

#include <gtest/gtest.h>

#include <filesystem>

#include "tests/fault/costly_input.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

constexpr int kDays = 60;
constexpr int kNeighbours = 50;  // Enough for each day to fill some pages.

bool KeepsEventsAfter(const Server& server, uint64_t sequence) {
  v1::WatchEventsRequest watch;
  watch.set_zone("z");
  watch.set_after_sequence(sequence);
  return server.controller().Read(watch, [](const v1::WatchEventsResponse&) { return false; }).ok();
}

// Stopping folds the log into the file.
uintmax_t DiskBytesAtRestart(Server& server) {
  server.Stop();
  const uintmax_t bytes = std::filesystem::file_size(server.data_directory() + "/gridlevel.db");
  server.Start();
  return bytes;
}

void ExpectTrimmedDespite(const std::function<v1::Command(absl::Time)>& renewal) {
  Server server;
  CreateZone(server, "z", "retention{seconds:86400}");
  absl::Time now = absl::UnixEpoch();
  OrThrow(AnswerTo(server, HourRequest(kCostlyMeter, 0, now + 2 * kDay, kDay, 1000), "z"));
  std::vector<uint64_t> last_of_day;
  v1::Booking renewed;
  uintmax_t bytes_halfway = 0;
  for (int day = 0; day < kDays; ++day) {
    std::vector<v1::Command> commands;
    commands.reserve(kNeighbours + 1);
    for (int i = 0; i < kNeighbours; ++i) {
      commands.push_back(
          HourRequest("neighbour", day * kNeighbours + i, now, absl::Hours(8), 1000));
    }
    commands.push_back(renewal(now));
    const auto answers = OrThrow(server.Exchange({MessageOf(commands, "z")}));
    ASSERT_TRUE(answers.back().has_booking());
    renewed = answers.back().booking();
    last_of_day.push_back(renewed.sequence());
    server.AdvanceTo(now += kDay);
    if (day == kDays / 2) bytes_halfway = DiskBytesAtRestart(server);
  }
  EXPECT_LT(DiskBytesAtRestart(server), bytes_halfway * 11 / 10);
  EXPECT_FALSE(KeepsEventsAfter(server, last_of_day[kDays - 5]));
  EXPECT_TRUE(KeepsEventsAfter(server, last_of_day[kDays - 1] - 1));

  server.Stop(SIGKILL);
  server.Start();
  const v1::Booking kept = server.Bookings("z").at(0);
  EXPECT_EQ(kept.meter_id(), kCostlyMeter);
  EXPECT_EQ(kept.start().seconds(), renewed.start().seconds());
  // A meter that last heard of an event that is gone gets a snapshot.
  const auto resume = FromText<v1::Command>("resume{meter_ids:'costly' after_sequence:1}");
  EXPECT_TRUE(OrThrow(AnswerTo(server, resume, "z")).resumed().snapshot());
}

TEST(TrimmingTest, ARequestThatIsReplacedDaily) {
  ExpectTrimmedDespite([](absl::Time now) {
    v1::Command command = HourRequest(kCostlyMeter, 0, now + 2 * kDay, kDay, 1000);
    command.mutable_submit()->set_replace(true);
    return command;
  });
}

TEST(TrimmingTest, AStartThatIsReportedAnewDaily) {
  ExpectTrimmedDespite([](absl::Time) { return StartReportOf(0); });
}

}  // namespace
}  // namespace gridlevel::testing
