// How many connections a replica takes, and what it does when they go stale.

#include <gmock/gmock.h>

#include <future>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "tests/fault/database_checks.h"
#include "tests/fault/forgetful_nat.h"
#include "tests/server/support/databases.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr int kDefaultConnections = 5;

// A replica that starts loads them all at once, on all its threads.
void CreateManyZones(const Postgres& postgres) {
  const Server server(OnDatabase(postgres.url()));
  const OperatorClient controller = server.controller();
  for (int i = 1; i < 200; ++i)
    OrThrow(controller.Call(FromText<v1::CreateZoneRequest>(absl::StrCat("zone:'", i, "'"))));
  postgres.Run("DELETE FROM gridlevel_replicas");
}

std::unique_ptr<Server> StartOnManyCores(const Arguments& flags) {
  const ScopedVariable preload("LD_PRELOAD", GRIDLEVEL_MANY_CORES_SHIM);
  const ScopedVariable sanitizer("ASAN_OPTIONS", "verify_asan_link_order=0");
  return std::make_unique<Server>(flags);
}

TEST(DatabaseConnections, AreFewOnManyCoresAndFollowTheSetting) {
  const Postgres postgres;
  CreateManyZones(postgres);
  auto server = StartOnManyCores(OnDatabase(postgres.url()));
  ASSERT_TRUE(Eventually([&] { return postgres.Count(kSessions) <= kDefaultConnections; }));
  server->Stop();
  ASSERT_TRUE(Eventually([&] { return postgres.Count(kSessions) == 0; }));

  const ScopedVariable connections("GRIDLEVEL_DATABASE_CONNECTIONS", "3");
  server = StartOnManyCores(OnDatabase(postgres.url()));
  server->AdvanceTo(absl::FromUnixSeconds(3600));
  EXPECT_TRUE(Accepts(*server, "r", "199"));
  EXPECT_TRUE(Eventually([&] { return postgres.Count(kSessions) <= 3; }));
}

TEST(DatabaseConnections, OfFourReplicasFitPgBouncersDefaultPool) {
  const Postgres postgres;
  CreateManyZones(postgres);
  const PgBouncer bouncer(postgres);
  std::vector<std::unique_ptr<Server>> servers(4);
  for (auto& server : servers) server = StartOnManyCores(OnDatabase(bouncer.url()));
  for (int zone = 1; zone < 200; zone += 9) {
    EXPECT_TRUE(Eventually([&] { return Accepts(*servers[zone % 4], "r", absl::StrCat(zone)); }));
  }
  for (const auto& server : servers) EXPECT_TRUE(Eventually([&] { return IsReady(*server); }));
}

// The order of events stands in for a clock: had either waited, the commit would have timed out.
TEST(DatabaseConnections, ThatZonesHoldDelayNeitherMetricsNorListZones) {
  const Postgres postgres;
  const ScopedVariable connections("GRIDLEVEL_DATABASE_CONNECTIONS", "3");
  const Server server(OnDatabase(postgres.url()));
  const auto locker = Must(PgConnection::Open(PgDatabase(postgres.url()), kPatience));
  Must(locker->Run("BEGIN"));
  Must(locker->Run("LOCK gridlevel_journal"));
  auto accepted = std::async(std::launch::async, [&] { return Accepts(server, "r"); });
  ASSERT_TRUE(
      Eventually([&] { return postgres.Count(kSessions + " AND wait_event_type = 'Lock'") > 0; }));
  std::vector<std::jthread> viewers(20);
  for (std::jthread& viewer : viewers) {
    viewer = std::jthread([&] { server.HttpGet("/api/zone?name=default&hours=1").IgnoreError(); });
  }
  absl::SleepFor(absl::Milliseconds(500));  // So that they come first.

  const std::string viewed = "gridlevel_rpc_calls_total{code=\"OK\",method=\"GetZone\"}";
  EXPECT_EQ(server.Metric(viewed), 0);
  EXPECT_TRUE(server.Call(v1::ListZonesRequest()).zones(0).has_status());
  Must(locker->Run("COMMIT"));
  EXPECT_TRUE(accepted.get());
}

void ExpectAcceptsUnnoticed(const Server& server) {
  EXPECT_TRUE(Accepts(server, "after"));
  EXPECT_THAT(server.log(), Not(HasSubstr("not serving")));
}

TEST(DatabaseConnections, AreReplacedAfterAnIdleSessionTimeout) {
  const Postgres postgres;
  postgres.Configure("idle_session_timeout", "3s");
  const Server server(OnDatabase(postgres.url()));
  ASSERT_TRUE(Accepts(server, "before"));
  ASSERT_TRUE(Eventually(
      [&] { return postgres.Count(kSessions + " AND query LIKE '%gridlevel_journal%'") == 0; }));
  ExpectAcceptsUnnoticed(server);
}

TEST(DatabaseConnections, AreReplacedAfterANatForgetsThem) {
  const Postgres postgres;
  const ForgetfulNat nat(postgres, absl::Seconds(3));
  const Server server(OnDatabase(nat.url()));
  ASSERT_TRUE(Accepts(server, "before"));
  ASSERT_TRUE(Eventually([&] {
    return postgres.Count(kSessions +
                          " AND query LIKE '%gridlevel_journal%' AND state_change > now() - "
                          "interval '3.5 s'") == 0;
  }));
  ASSERT_GT(nat.forgotten_flows(), 0);
  ExpectAcceptsUnnoticed(server);
}

}  // namespace
}  // namespace gridlevel::testing
