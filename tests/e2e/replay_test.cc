// `gridlevel replay` through a live server, against `gridlevel simulate`.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/model/timebase.h"
#include "core/text/quantities.h"
#include "tests/e2e/server.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using Json = nlohmann::json;

Json Parsed(const Finished& run) {
  EXPECT_EQ(run.exit_status, 0) << run.errors;
  return Json::parse(run.output);
}

// Synthetic requests over ten days, so that the server forgets the first before the end.
class ReplayTest : public ::testing::Test {
 protected:
  ReplayTest() {
    std::mt19937_64 random(7);
    for (int i = 0; i < 150; ++i) {
      const int64_t release = 24 * Between(random, 0, 40) + Between(random, 0, 1);
      const int64_t duration = Between(random, 1, 40);
      problem_.jobs.push_back(MakeJob(release, release + duration + Between(random, 0, 140),
                                      duration, 100 * Between(random, 5, 110)));
    }
  }

  std::string WriteRequests(bool dated) {
    const auto time = [&](Slot slot) {
      return dated ? TimeText(Timebase().Begin(slot + Slots(2'000'000))) : absl::StrCat(slot.value);
    };
    std::string text = "id,release,deadline,duration,power\n";
    for (size_t i = 0; i < problem_.jobs.size(); ++i) {
      const Job& job = problem_.jobs[i];
      absl::StrAppend(&text, "r", i, ",", time(job.release), ",", time(job.deadline), ",",
                      job.duration().value * (dated ? 15 : 1), dated ? "m," : ",",
                      job.profile.peak().value, dated ? "W\n" : "\n");
    }
    return server_.WriteFile("requests.csv", text);
  }

  // Returns what `replay` printed.
  Json ExpectSameAsSimulate(const std::string& file, const Arguments& flags) {
    Arguments replay = {"replay", file, "--json"};
    Arguments simulate = {Program("gridlevel"), "simulate", file, "--json"};
    for (Arguments* command : {&replay, &simulate})
      command->insert(command->end(), flags.begin(), flags.end());
    Json live = Parsed(server_.Cli(replay));
    const Json simulated = Parsed(RunToEnd(simulate));
    for (const char* key : {"starts", "cost", "peak"})
      EXPECT_EQ(live.at(key), simulated.at(key)) << key;
    EXPECT_EQ(live.at("rejected").size(), simulated.at("rejected").size());
    return live;
  }

  double Metric(const std::string& name, const std::string& labels = "") {
    return server_.Metric(absl::StrCat("gridlevel_", name, "{", labels, R"(zone="default"})"));
  }

  Problem problem_;
  Server server_;
};

TEST_F(ReplayTest, GivesTheStartsOfSimulateAndTheMetricsAgree) {
  const Json live = ExpectSameAsSimulate(WriteRequests(false), {});
  Schedule starts;
  Schedule releases;
  double joules = 0;
  for (const Job& job : problem_.jobs) {
    starts.emplace_back(live.at("starts").at(absl::StrCat("r", starts.size())).get<int64_t>());
    releases.push_back(job.release);
    joules += job.profile.energy() * 900;
  }
  const double cost = Checked(problem_, starts).cost;
  const double uncontrolled = Checked(problem_, releases).cost;
  EXPECT_LT(cost, uncontrolled);
  EXPECT_NEAR(Metric("cost"), cost, cost * 1e-9);
  EXPECT_NEAR(Metric("uncontrolled_cost"), uncontrolled, cost * 1e-9);
  EXPECT_NEAR(Metric("energy_joules"), joules, 1);
  EXPECT_EQ(Metric("requests_total", R"(outcome="accepted",)"), problem_.jobs.size());
  EXPECT_EQ(Metric("requests_total", R"(outcome="done",)"), problem_.jobs.size());
}

TEST_F(ReplayTest, ShiftsAFileThatTheClockHasPassedWithItsSeries) {
  server_.AdvanceTo(absl::FromUnixSeconds(1'234'567'890));
  const std::string base = server_.WriteFile("base.csv", "time,power\n0,20000\n100,0\n333,9000\n");
  const Json live = ExpectSameAsSimulate(
      WriteRequests(false), {"--base-load", base, "--capacity", "30000", "--alpha", "3"});
  EXPECT_GT(live.at("shift_seconds"), 0);
  EXPECT_EQ(live.at("shift_seconds").get<int64_t>() % (7 * 24 * 3600), 0);
  EXPECT_FALSE(live.at("rejected").empty());
}

TEST_F(ReplayTest, TakesDatesAnotherPolicyAndANoticePeriod) {
  server_.Call(FromText<v1::UpdateZoneRequest>("settings{notice{seconds:30}}"));
  EXPECT_EQ(ExpectSameAsSimulate(WriteRequests(true), {"--policy", "replan"}).at("shift_seconds"),
            0);
}

TEST_F(ReplayTest, StopsPartWayAtAPaceAndLeavesThePlanLive) {
  const absl::Time began = absl::Now();
  const Json live = Parsed(
      server_.Cli({"replay", WriteRequests(false), "--until", "50", "--pace", "5ms", "--json"}));
  EXPECT_GE(absl::Now() - began, absl::Milliseconds(100));
  EXPECT_EQ(server_.Status().now().seconds(), 50 * 900);
  EXPECT_GT(server_.Status().movable_requests(), 0);
  const std::vector<v1::Booking> bookings = server_.Bookings();
  EXPECT_EQ(bookings.size() + live.at("not_sent").get<size_t>(), problem_.jobs.size());
  for (const v1::Booking& booking : bookings) {
    EXPECT_EQ(live.at("starts").at(booking.request_id()), booking.start().seconds() / 900);
  }
}

TEST(RealClockTest, ReplaysAFileInSlotsOfOneSecond) {
  const Server server({"--slot", "1s", "--notice", "0s", "--policy", "greedy"});
  const std::string file =
      server.WriteFile("a.csv", "id,release,deadline,duration,power\na,0,30,2,5\nb,0,30,1,5\n");
  const Json live = Parsed(server.Cli({"replay", file, "--json"}));
  EXPECT_EQ(live.at("peak"), 5);
  EXPECT_EQ(live.at("starts").size(), 2);
  EXPECT_EQ(server.Status().movable_requests(), 0);
}

}  // namespace
}  // namespace gridlevel::testing
