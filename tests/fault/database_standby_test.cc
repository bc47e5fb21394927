// Replicas on a PostgreSQL with a synchronous standby, while one of the two fails.

#include <gmock/gmock.h>

#include <future>

#include "absl/time/clock.h"
#include "tests/fault/database_checks.h"
#include "tests/fault/replicas.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

TEST(DatabaseStandby, RetriesLeaveNoSessionsWhileItIsAway) {
  Replicas replicas(3, {"--clock", "manual"});
  Postgres& primary = replicas.postgres();
  const std::unique_ptr<Postgres> standby = primary.AddStandby();
  standby->Crash();
  for (size_t i = 0; i < 3; ++i) EXPECT_TRUE(Eventually([&] { return !IsReady(replicas[i]); }));
  // Long enough for each to give up on its renewal three times.
  absl::SleepFor(absl::Seconds(9));
  // For each: the renewal that waits for the standby, a retry, and one that has just been dropped.
  EXPECT_LE(primary.Count(kSessions + " AND state = 'active' AND query LIKE '%SET expires_at%'"),
            3 * 3);
  EXPECT_THAT(replicas[0].log(), HasSubstr("synchronous standby"));
  standby->Start();
  EXPECT_TRUE(Eventually([&] { return Accepts(replicas[0], "r"); }));
}

TEST(DatabaseStandby, DISABLED_SlowSessionsStayFewThroughALongOutageUnderLoad) {
  Replicas replicas(3, kFastRealClock);
  const std::vector<std::string> zones = replicas.CreateZones(2);
  const std::unique_ptr<Postgres> standby = replicas.postgres().AddStandby();
  ASSERT_TRUE(replicas.Balance(zones.size()));
  Traffic traffic(replicas.Addresses(), zones);
  ASSERT_TRUE(traffic.MakesProgress());

  standby->Crash();
  traffic.StopSending();
  for (size_t i = 0; i < 3; ++i) EXPECT_TRUE(Eventually([&] { return !IsReady(replicas[i]); }));
  absl::SleepFor(absl::Seconds(90));
  EXPECT_LE(replicas.postgres().Count(kSessions), 3 * 10);
  for (size_t i = 0; i < 3; ++i) EXPECT_THAT(replicas[i].log(), HasSubstr("synchronous standby"));

  standby->Start();
  ASSERT_TRUE(replicas.Balance(zones.size()));
  traffic.ExpectAllKept(replicas[0]);
}

TEST(DatabaseStandby, IsWaitedForThoughTheDatabaseCommitsLocally) {
  Postgres primary;
  const std::unique_ptr<Postgres> standby = primary.AddStandby();
  primary.Configure("synchronous_commit", "local");
  const Server server(OnDatabase(primary.url()));
  standby->Crash();
  auto accepted = std::async(std::launch::async, [&] { return Accepts(server, "r"); });
  EXPECT_EQ(accepted.wait_for(std::chrono::seconds(1)), std::future_status::timeout);
  standby->Start();
}

TEST(DatabaseStandby, ACancelledWaitForItAcknowledgesNothing) {
  Postgres primary;
  const std::unique_ptr<Postgres> standby = primary.AddStandby();
  const Server server(OnDatabase(primary.url()));
  standby->Crash();
  auto accepted = std::async(std::launch::async, [&] { return Accepts(server, "r"); });
  while (accepted.wait_for(std::chrono::milliseconds(20)) == std::future_status::timeout)
    primary.Run("SELECT pg_cancel_backend(pid) FROM " + kSessions + " AND wait_event = 'SyncRep'");
  EXPECT_FALSE(accepted.get());
  standby->Start();
}

// Returns how long it took from the promotion until every zone served again.
absl::Duration FailOverFromAFrozenPrimary() {
  Postgres primary;
  const std::unique_ptr<Postgres> standby = primary.AddStandby();
  Arguments flags = kFastRealClock;
  flags.insert(flags.end(), {"--database", primary.url() + "," + standby->socket_directory()});
  const Server server(flags);
  Traffic traffic({server.address()}, {"default"});
  EXPECT_TRUE(traffic.MakesProgress());

  primary.Freeze();
  standby->Run("SELECT pg_promote()");
  const absl::Time promoted = absl::Now();
  EXPECT_TRUE(Eventually([&] { return !IsReady(server); }));
  EXPECT_TRUE(traffic.MakesProgress());
  const absl::Duration outage = absl::Now() - promoted;
  // The commit that was under way did not sit out its timeout.
  EXPECT_THAT(server.log(), HasSubstr("another server has taken over"));
  traffic.ExpectAllKept(server);
  return outage;
}

TEST(DatabaseStandby, TakesOverFromAFrozenPrimary) { FailOverFromAFrozenPrimary(); }

// A busy machine could miss this target.
TEST(DatabaseStandby, DISABLED_SlowTakesOverFromAFrozenPrimaryWithinTwentySeconds) {
  const absl::Duration outage = FailOverFromAFrozenPrimary();
  RecordProperty("outage", absl::FormatDuration(outage));
  EXPECT_LT(outage, absl::Seconds(20));
}

}  // namespace
}  // namespace gridlevel::testing
