// The real server on a disk that loses unsynced writes, fills up, or fails to sync.

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

namespace fs = std::filesystem;

class DiskTest : public ::testing::TestWithParam<std::string> {
 protected:
  DiskTest() { fs::create_directory(disk_.Path("synced")); }

  std::unique_ptr<Server> StartOnDisk(const Arguments& flags) const {
    const ScopedVariable shim("LD_PRELOAD", GRIDLEVEL_DISK_SHIM);
    const ScopedVariable directory("GRIDLEVEL_DISK", disk_.Path(""));
    const ScopedVariable sanitizer("ASAN_OPTIONS", "verify_asan_link_order=0");
    return std::make_unique<Server>(flags);
  }

  // Another server, on what a power cut has left of the first.
  std::unique_ptr<Server> CutPower(Server& server, Arguments flags) const {
    server.Stop(SIGKILL);
    flags.insert(flags.end(), {"--data-dir", disk_.Path("synced")});
    return std::make_unique<Server>(flags);
  }

  const TemporaryDirectory disk_;
};

TEST_F(DiskTest, APowerCutLosesNothingThatWasAcknowledged) {
  const auto server = StartOnDisk(kFastRealClock);
  Traffic traffic({server->address()}, {"default"});
  // Enough for the log to have been folded into the database file at least once.
  ASSERT_TRUE(Eventually([&] { return traffic.acknowledged() > 700; }));
  const auto survivor = CutPower(*server, kFastRealClock);
  traffic.StopSending();
  traffic.ExpectAcknowledgedKept(*survivor);
}

TEST_P(DiskTest, AFailingDiskAcknowledgesNothingAndRecovers) {
  const auto server = StartOnDisk({"--clock", "manual"});
  const auto health = [&] { return OrThrow(server->RawCall("/grpc.health.v1.Health/Check", "")); };
  ASSERT_TRUE(OrThrow(AnswerTo(*server, DayRequest("m", "before"))).has_booking());

  std::ofstream(disk_.Path(GetParam())).close();
  EXPECT_TRUE(absl::IsUnavailable(AnswerTo(*server, DayRequest("m", "during")).status()));
  EXPECT_TRUE(Eventually([&] { return health() == "\x08\x02"; })) << "NOT_SERVING";
  EXPECT_TRUE(absl::IsUnavailable(AnswerTo(*server, DayRequest("m", "during")).status()));
  EXPECT_FALSE(server->HttpGet("/readyz").ok());
  EXPECT_TRUE(server->HttpGet("/healthz").ok());
  EXPECT_EQ(server->Metric("gridlevel_serving"), 0);
  EXPECT_GE(server->Metric("gridlevel_storage_failures_total"), 1);
  EXPECT_EQ(server->Metric("gridlevel_requests_total{outcome=\"accepted\",zone=\"default\"}"), 1);

  fs::remove(disk_.Path(GetParam()));
  ASSERT_TRUE(Eventually([&] { return health() == "\x08\x01"; })) << "SERVING";
  EXPECT_TRUE(OrThrow(AnswerTo(*server, DayRequest("m", "during"))).has_booking());
  EXPECT_EQ(CutPower(*server, {"--clock", "manual"})->Bookings().size(), 2);
}

INSTANTIATE_TEST_SUITE_P(, DiskTest, ::testing::Values("full", "sync-fails"), [](const auto& info) {
  return info.param == "full" ? "Full" : "SyncFails";
});

}  // namespace
}  // namespace gridlevel::testing
