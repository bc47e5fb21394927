// The meter library against a real server that stops, crashes and is restored.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <mutex>
#include <random>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/meter/client.h"
#include "client/meter/wire.h"
#include "proto/convert.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {
namespace {

using meter::Answer;
using meter::Booking;
using meter::State;
using ::testing::ElementsAre;

meter::Request Request(const std::string& id, int64_t release = 2, int64_t watts = 1000) {
  return {.meter_id = "m",
          .request_id = id,
          .release = Hour(release),
          .deadline = Hour(release + 12),
          .duration = absl::Hours(1),
          .power_watts = watts};
}

Answer Await(std::future<Answer> answer) {
  if (answer.wait_for(absl::ToChronoSeconds(kPatience)) != std::future_status::ready) {
    throw std::runtime_error("no answer");
  }
  return answer.get();
}

// A client, and all that it has been told.
class Meters {
 public:
  explicit Meters(const Server& server, meter::Options options = {}) {
    options.endpoint = server.endpoint();
    options.min_backoff = absl::Milliseconds(5);
    options.max_backoff = absl::Milliseconds(50);
    options.on_change = [this](const Booking& booking) {
      const std::lock_guard lock(mutex_);
      told_[booking.request_id].push_back(booking);
    };
    client_ = OrThrow(meter::Client::Create(std::move(options)));
  }

  meter::Client* operator->() const { return client_.get(); }

  std::vector<Booking> Told(const std::string& id) {
    const std::lock_guard lock(mutex_);
    return told_[id];
  }
  bool Hears(const std::string& id, State state) {
    return Eventually([&] { return !Told(id).empty() && Told(id).back().state == state; });
  }

 private:
  std::mutex mutex_;
  std::map<std::string, std::vector<Booking>> told_;
  std::unique_ptr<meter::Client> client_;
};

// The promises, judged on what a meter was told.
void ExpectPromisesKept(const meter::Request& request, const std::vector<Booking>& told) {
  for (size_t i = 0; i < told.size(); ++i) {
    EXPECT_GE(told[i].start, *request.release);
    EXPECT_LE(told[i].end, request.deadline);
    if (i == 0) continue;
    EXPECT_GT(told[i].sequence, told[i - 1].sequence);
    EXPECT_GE(told[i].state, told[i - 1].state);
    EXPECT_TRUE(!told[i - 1].firm || told[i].start == told[i - 1].start);
  }
}

TEST(MeterTest, FollowsARequestThroughItsLife) {
  const Server server;
  Meters meters(server);
  ASSERT_TRUE(Await(meters->Submit(Request("a"))).status.ok());
  EXPECT_EQ(Await(meters->Submit(Request("a", 3))).reason, Reason::kIdInUse);
  server.AdvanceTo(Hour(20));
  ASSERT_TRUE(meters.Hears("a", State::kDone));
  const std::vector<Booking> told = meters.Told("a");
  ExpectPromisesKept(Request("a"), told);
  ASSERT_GE(told.size(), 4);
  EXPECT_FALSE(told.front().firm);
  EXPECT_TRUE(told.end()[-3].firm && told.end()[-3].state == State::kScheduled);
  EXPECT_EQ(told.end()[-2].state, State::kRunning);
  EXPECT_EQ(Await(meters->Cancel("m", "a")).reason, Reason::kAlreadyStarted);

  meters->Submit(Request("b", 22), {});
  const Booking pressed = Await(meters->ReportStart("m", "b", Hour(20))).booking;
  EXPECT_TRUE(pressed.start_reported);
  EXPECT_EQ(pressed.start, Hour(20));
}

TEST(MeterTest, CommandsGivenDuringAnOutageAreCarriedOutInOrder) {
  Server server;
  Meters meters(server, {.max_pending = 3});
  ASSERT_TRUE(Await(meters->Submit(Request("first"))).status.ok());
  EXPECT_EQ(server.Stop(), 0) << "an open stream must not hold up a clean stop";
  auto submitted = meters->Submit(Request("a"));
  auto replaced = meters->Replace(Request("a", 30));
  auto cancelled = meters->Cancel("m", "a");
  EXPECT_TRUE(absl::IsResourceExhausted(Await(meters->Submit(Request("b"))).status));
  server.Start();
  EXPECT_LT(Await(std::move(submitted)).booking.start, Hour(30));
  EXPECT_GE(Await(std::move(replaced)).booking.start, Hour(30));
  EXPECT_EQ(Await(std::move(cancelled)).booking.state, State::kCancelled);
  EXPECT_EQ(meters.Told("a").size(), 3);
  EXPECT_EQ(meters.Told("first").size(), 1);
}

TEST(MeterTest, ANewProgramPicksUpItsOpenBookings) {
  const Server server;
  const Booking booked = Await(Meters(server)->Submit(Request("a"))).booking;
  Meters meters(server, {.meter_ids = {"m"}});
  ASSERT_TRUE(meters.Hears("a", State::kScheduled));
  EXPECT_THAT(meters.Told("a"), ElementsAre(booked));
}

TEST(MeterTest, FailsCommandsThatWaitingCannotHelp) {
  Server server;
  Meters lost(server, {.zone = "nowhere", .meter_ids = {"m"}});
  EXPECT_TRUE(absl::IsNotFound(Await(lost->Submit(Request("a"))).status));
  server.Call(FromText<v1::CreateZoneRequest>("zone:'nowhere'"));
  EXPECT_TRUE(Eventually([&] { return Await(lost->Submit(Request("a"))).status.ok(); }));

  server.Stop();
  std::future<Answer> unanswered = Meters(server)->Submit(Request("b"));
  EXPECT_TRUE(absl::IsCancelled(Await(std::move(unanswered)).status));
}

TEST(MeterTest, ABackupRestoresThePlanAndMetersMakeUpTheRest) {
  Server server;
  Meters meters(server);
  const Booking kept = Await(meters->Submit(Request("kept"))).booking;
  Await(meters->Submit(Request("withdrawn")));
  Await(meters->Submit(Request("changed")));
  const Finished backup = server.Cli({"backup", server.Path("backup.db")});
  ASSERT_EQ(backup.exit_status, 0) << backup.errors;
  Await(meters->Cancel("m", "withdrawn"));
  Await(meters->Replace(Request("changed", 2, 7000)));
  Await(meters->Submit(Request("newer")));

  server.Stop(SIGKILL);
  std::filesystem::remove_all(server.data_directory());
  std::filesystem::create_directory(server.data_directory());
  std::filesystem::copy(server.Path("backup.db"), server.data_directory() + "/gridlevel.db");
  server.Start();

  EXPECT_EQ(Await(meters->Submit(Request("kept"))).booking, kept);
  const std::vector<v1::Booking> bookings = server.Bookings();
  ASSERT_EQ(bookings.size(), 4);
  EXPECT_EQ(bookings[0].request().power_watts(), 7000);
  EXPECT_EQ(bookings[2].request_id(), "newer");
  EXPECT_EQ(bookings[3].state(), v1::STATE_CANCELLED);
  server.AdvanceTo(Hour(20));
  for (const char* id : {"kept", "changed", "newer"}) EXPECT_TRUE(meters.Hears(id, State::kDone));
}

// GRIDLEVEL_KILLS sets how often.
TEST(MeterTest, NothingAcknowledgedIsLostWhenTheServerIsKilledUnderLoad) {
  const char* wanted = std::getenv("GRIDLEVEL_KILLS");
  const int kills = wanted == nullptr ? 10 : std::stoi(wanted);
  Server server({"--clock", "manual", "--policy", "g"});
  server.Call(FromText<v1::UpdateZoneRequest>("settings{retention{seconds:30000000}}"));
  Meters meters(server);
  std::vector<meter::Request> requests;
  std::vector<std::future<Answer>> answers;
  std::mt19937 random(1);
  const auto is_cancelled = [](size_t i) { return i % 7 == 0; };

  for (int round = 0; round < kills; ++round) {
    server.AdvanceTo(Hour(round));
    // An answer on this connection shows that the client is sending again.
    ASSERT_TRUE(Await(meters->Submit(Request("probe", 500))).status.ok());
    const absl::Duration delay = absl::Microseconds(random() % 20'000);
    std::jthread killer([&] {
      absl::SleepFor(delay);
      server.Stop(SIGKILL);
    });
    for (int i = 0; i < 100; ++i) {
      meter::Request request = Request(absl::StrCat(requests.size()), round + 2);
      request.meter_id = absl::StrCat("meter-", random() % 300);
      answers.push_back(meters->Submit(request));
      if (requests.size() % 5 == 0) {
        request.power_watts = 2000;
        answers.push_back(meters->Replace(request));
      }
      if (is_cancelled(requests.size())) {
        answers.push_back(meters->Cancel(request.meter_id, request.request_id));
      }
      requests.push_back(request);
      absl::SleepFor(absl::Microseconds(100));
    }
    killer.join();
    server.Start();
  }
  for (auto& answer : answers) ASSERT_EQ(Await(std::move(answer)).status, absl::OkStatus());
  server.AdvanceTo(Hour(kills + 20));

  const std::vector<v1::Booking> bookings = server.Bookings();
  ASSERT_EQ(bookings.size(), requests.size() + 1);
  double watt_hours = 0;
  for (const v1::Booking& booking : bookings) {
    const std::string& id = booking.request_id();
    if (id == "probe") continue;
    const size_t i = std::stoul(id);
    ASSERT_TRUE(meters.Hears(id, is_cancelled(i) ? State::kCancelled : State::kDone)) << id;
    // A late confirmation raises the sequence, and is no news.
    Booking last = meters.Told(id).back();
    EXPECT_LE(std::exchange(last.sequence, booking.sequence()), booking.sequence());
    last.previous_start = meter::FromWire(booking).previous_start;
    EXPECT_EQ(last, meter::FromWire(booking));
    EXPECT_EQ(booking.request().power_watts(), requests[i].power_watts);
    ExpectPromisesKept(requests[i], meters.Told(id));
    if (!is_cancelled(i)) watt_hours += static_cast<double>(*requests[i].power_watts);
  }
  EXPECT_DOUBLE_EQ(server.Status().energy_watt_hours(), watt_hours);
}

}  // namespace
}  // namespace gridlevel::testing
