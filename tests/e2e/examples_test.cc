// The example meters, each against a real server.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "absl/time/clock.h"
#include "proto/convert.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {
namespace {

using ::testing::ContainsRegex;

// Lets the meter book, restarts the server under it, and runs the night through.
std::string FollowThroughARestart(const std::function<Arguments(const std::string&)>& command) {
  Server server;
  server.AdvanceTo(absl::Now());
  Process meter(command(server.address()));
  EXPECT_TRUE(meter.WaitForOutput("planned start", kPatience)) << meter.errors();
  server.Stop(SIGKILL);
  server.Start();
  server.AdvanceTo(absl::Now() + absl::Hours(9));
  EXPECT_EQ(meter.Wait(kPatience), 0) << meter.errors();
  EXPECT_EQ(server.Bookings().size(), 1);
  return meter.output();
}

// Its stubs come from the .proto files alone.
Arguments Python(const std::string& example, const Arguments& arguments) {
  Arguments command = {"/usr/bin/env", "PYTHONPATH=" GRIDLEVEL_PYTHON_STUBS, "/usr/bin/python3",
                       GRIDLEVEL_SOURCE_DIRECTORY "/examples/python/" + example};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return command;
}

TEST(ExamplesTest, Cpp) {
  EXPECT_THAT(FollowThroughARestart([](const std::string& address) {
                return Arguments{Program("example_meter"), address};
              }),
              ContainsRegex("planned start .*firm start"));
}

TEST(ExamplesTest, Python) {
  EXPECT_THAT(FollowThroughARestart(
                  [](const std::string& address) { return Python("meter.py", {address}); }),
              ContainsRegex("STATE_SCHEDULED planned .*STATE_DONE firm"));
}

TEST(ExamplesTest, Node) {
  const std::string directory = GRIDLEVEL_SOURCE_DIRECTORY "/examples/node";
  ASSERT_TRUE(std::filesystem::exists(directory + "/node_modules"))
      << "run npm ci in " << directory;
  EXPECT_THAT(FollowThroughARestart([&](const std::string& address) {
                return Arguments{"node", directory + "/meter.mjs", address};
              }),
              ContainsRegex("STATE_SCHEDULED planned .*STATE_DONE firm"));
}

TEST(ExamplesTest, EachChargerStartsAtOnceAndFreesTheRoomForTheNext) {
  const Server server({"--slot", "1h"});
  server.Call(FromText<v1::SetSeriesRequest>("kind: SERIES_KIND_CAPACITY points { value: 11000 }"));
  for (const Arguments& command :
       {Arguments{Program("example_charger"), server.address()},
        Python("charger.py", {server.address()}),
        Arguments{"node", GRIDLEVEL_SOURCE_DIRECTORY "/examples/node/charger.mjs",
                  server.address()}}) {
    const Finished charger = RunToEnd(command);
    EXPECT_EQ(charger.exit_status, 0) << charger.errors;
    EXPECT_THAT(charger.output, ContainsRegex("on from .*full at"));
  }
  const v1::Service service = server.Status().best_effort_service();
  EXPECT_EQ(service.full_requests(), 3);
  EXPECT_GT(service.delivered_watt_hours(), 0);
}

TEST(ExamplesTest, PythonOnTheRealClock) {
  const Server server({"--slot", "1s", "--notice", "1s"});
  const absl::Time began = absl::Now();
  const Finished meter = RunToEnd(Python("meter.py", {server.address(), "1", "6"}));
  EXPECT_EQ(meter.exit_status, 0) << meter.errors;
  EXPECT_THAT(meter.output, ContainsRegex("SCHEDULED firm .*RUNNING firm .*DONE firm"));
  const v1::Booking booking = server.Bookings().at(0);
  EXPECT_GE(FromProto(booking.start()), began);
  EXPECT_LE(FromProto(booking.end()), absl::Now());
  EXPECT_LE(FromProto(booking.end()), FromProto(booking.request().deadline()));

  EXPECT_TRUE(absl::IsFailedPrecondition(
      server.controller().Call(FromText<v1::AdvanceClockRequest>("step{seconds:1}")).status()));
}

}  // namespace
}  // namespace gridlevel::testing
