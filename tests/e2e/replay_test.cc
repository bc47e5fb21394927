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
    for (const char* key : {"starts", "ends", "cost", "peak"})
      EXPECT_EQ(live.at(key), simulated.at(key)) << key;
    EXPECT_EQ(live.at("rejected").size(), simulated.at("rejected").size());
    return live;
  }

  // Nine days of a synthetic workplace.
  std::string WriteWorkplace() {
    const Finished made =
        RunToEnd({Program("gridlevel"), "generate", "--workplace", "14", "--days", "9"});
    return server_.WriteFile("workplace.csv", made.output);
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

TEST_F(ReplayTest, GivesTheRunsOfSimulateToDriversWhoMisjudge) {
  const Json live = ExpectSameAsSimulate(
      WriteWorkplace(), {"--best-effort", "--capacity", "19kW", "--policy", "forecast"});
  const std::string kind = R"(kind="best_effort",)";
  EXPECT_EQ(Metric("cost"), live.at("cost"));
  EXPECT_EQ(Metric("uncontrolled_cost"), live.at("uncontrolled_cost"));
  EXPECT_EQ(Metric("energy_joules") / 3600, live.at("delivered_watt_hours"));
  EXPECT_EQ(Metric("delivered_energy_joules", kind) / 3600, live.at("delivered_watt_hours"));
  EXPECT_EQ(Metric("asked_energy_joules", kind) / 3600, live.at("asked_watt_hours"));
  EXPECT_EQ(Metric("waited_seconds", kind), live.at("wait_seconds"));
  for (const auto& [got, key] :
       {std::pair("full", "full_requests"), std::pair("cut_short", "cut_short_requests"),
        std::pair("nothing", "empty_requests")}) {
    EXPECT_GT(live.at(key), 0);
    EXPECT_EQ(Metric("done_requests", absl::StrCat("got=\"", got, "\",", kind)), live.at(key));
  }
}

TEST_F(ReplayTest, MixesOrdinaryAndBestEffortRequestsThatEndEarly) {
  std::mt19937_64 random(8);
  std::string text =
      "release,deadline,duration,power,actual_departure,actual_duration,best_effort\n";
  for (int release = 0; release < 200; release += static_cast<int>(Between(random, 0, 4))) {
    absl::StrAppend(&text, release, ",", release + Between(random, 0, 30), ",",
                    Between(random, 1, 12), ",", 1000 * Between(random, 1, 7), ",",
                    release + Between(random, 0, 40), ",", Between(random, 1, 12), ",",
                    Between(random, 0, 1), "\n");
  }
  ExpectSameAsSimulate(server_.WriteFile("mixed.csv", text),
                       {"--capacity", "12kW", "--policy", "replan"});
}

TEST_F(ReplayTest, GivesTheRunsOfSimulateOnCircuitsAndPhases) {
  std::mt19937_64 random(9);
  std::string text = "release,deadline,duration,power,actual_duration,best_effort,circuit,phases\n";
  for (int release = 0; release < 200; release += static_cast<int>(Between(random, 0, 2))) {
    absl::StrAppend(&text, release, ",", release + Between(random, 12, 30), ",",
                    Between(random, 1, 12), ",", 1000 * Between(random, 1, 7), ",",
                    Between(random, 1, 12), ",", Between(random, 0, 1), ",",
                    std::array{"", "top", "a", "b"}[random() % 4], ",",
                    std::array{"", "L1", "L2+L3"}[random() % 3], "\n");
  }
  const std::string circuits =
      server_.WriteFile("circuits.csv",
                        "circuit,parent,capacity,phase_capacity,base_load,phases\ntop,,16kW,7kW,"
                        "1kW,\na,top,8kW,,,L3 L1 L2\nb,top,,5kW,,L2\n");
  const Json live = ExpectSameAsSimulate(server_.WriteFile("wired.csv", text),
                                         {"--circuits", circuits, "--policy", "forecast"});
  ASSERT_FALSE(live.at("rejected").empty());
  EXPECT_TRUE(live.at("rejected").at(0).contains("circuit"));
}

TEST_F(ReplayTest, GivesTheStartsOfSimulateBesideALoadThatIsOnlyMeasured) {
  std::mt19937_64 random(10);
  std::string text = "time,power\n";
  for (int slot = 0; slot < 1200; ++slot)
    absl::StrAppend(&text, slot, ",", (slot % 96 > 60 ? 20'000 : 4000) + Between(random, 0, 5000),
                    "\n");
  const Json live = ExpectSameAsSimulate(
      WriteRequests(false), {"--measured-load", server_.WriteFile("measured.csv", text),
                             "--capacity", "45kW", "--policy", "replan"});
  EXPECT_FALSE(live.at("rejected").empty());
  EXPECT_GT(Metric("reserve_watts", R"(circuit="",)"), 0);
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

TEST_F(ReplayTest, ARequestThatStillWaitsIsNoFailure) {
  const std::string file =
      server_.WriteFile("a.csv", "id,release,deadline,duration,power\na,0,8,8,5\nb,1,20,4,5\n");
  const Json live = Parsed(
      server_.Cli({"replay", file, "--best-effort", "--capacity", "5", "--until", "4", "--json"}));
  EXPECT_EQ(live.at("still_waiting"), 1);
  EXPECT_EQ(live.at("empty_requests"), 0);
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
