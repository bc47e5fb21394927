// What a replica makes of a PostgreSQL database that is damaged, changed around it, or was made by
// release 0.1.

#include <gmock/gmock.h>

#include "tests/fault/database_checks.h"
#include "tests/server/support/databases.h"

namespace gridlevel::testing {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::SizeIs;

class DatabaseContents : public ::testing::Test {
 protected:
  DatabaseContents() { EXPECT_TRUE(Accepts(server_, "first")); }

  // The tables of release 0.1 differ in nothing else.
  void DropFormatKey() const {
    postgres_.Run("ALTER TABLE gridlevel_format DROP CONSTRAINT IF EXISTS gridlevel_format_pkey");
  }

  void RestartServer() {
    server_.Stop();
    server_.Start();
  }

  // Fails a commit for as long as it takes the server to notice.
  void FailACommit() const {
    postgres_.Run("ALTER TABLE gridlevel_journal ADD CONSTRAINT refuse CHECK (false) NOT VALID");
    EXPECT_FALSE(Accepts(server_, "second"));
    postgres_.Run("ALTER TABLE gridlevel_journal DROP CONSTRAINT refuse");
  }

  Postgres postgres_;
  Server server_{OnDatabase(postgres_.url())};
};

TEST_F(DatabaseContents, RecoversUnderAPublicationEvenWithoutTheKey) {
  DropFormatKey();
  postgres_.Run("CREATE PUBLICATION everything FOR ALL TABLES");
  FailACommit();
  ASSERT_TRUE(Eventually([&] { return Accepts(server_, "second"); }));
  postgres_.Crash();
  EXPECT_FALSE(Accepts(server_, "third"));
  postgres_.Start();
  EXPECT_TRUE(Eventually([&] { return Accepts(server_, "third"); }));
}

TEST_F(DatabaseContents, TheFirstReleasesTablesGetTheirKeyBesideARunningReplica) {
  DropFormatKey();
  postgres_.Run("CREATE PUBLICATION everything FOR ALL TABLES");
  const Server upgraded(OnDatabase(postgres_.url()));
  EXPECT_THAT(upgraded.Bookings(), SizeIs(1));
  // How a replica of release 0.1 recovers.
  EXPECT_NO_THROW(postgres_.Run("UPDATE gridlevel_format SET version = version"));
  EXPECT_EQ(postgres_.Count("gridlevel_format"), 1);
}

TEST_F(DatabaseContents, ADumpPutsOffTheRepairButNotTheStart) {
  DropFormatKey();
  const auto dump = Must(PgConnection::Open(postgres_.url(), kPatience));
  Must(dump->Run("BEGIN"));
  Must(dump->Run("LOCK gridlevel_format IN ACCESS SHARE MODE"));
  RestartServer();
  EXPECT_THAT(server_.log(), HasSubstr("cannot give gridlevel_format its primary key"));
  EXPECT_THAT(server_.Bookings(), SizeIs(1));
}

TEST_F(DatabaseContents, AFailedRecoveryLogsItsCauseAndIsNotReady) {
  postgres_.Run("ALTER TABLE gridlevel_journal RENAME TO mislaid");
  EXPECT_FALSE(Accepts(server_, "second"));
  ASSERT_TRUE(EventuallyLogs(server_, "storage cannot recover"));
  EXPECT_THAT(server_.log(), ContainsRegex("storage cannot recover[^\n]*gridlevel_journal"));
  EXPECT_THAT(server_.log(), Not(HasSubstr("storage has recovered")));
  EXPECT_FALSE(IsReady(server_));
  postgres_.Run("ALTER TABLE mislaid RENAME TO gridlevel_journal");
  EXPECT_TRUE(Eventually([&] { return Accepts(server_, "second"); }));
}

TEST_F(DatabaseContents, AReplicaThatCannotLearnTheOwnersIsNotReady) {
  postgres_.Run("ALTER TABLE gridlevel_zones RENAME TO mislaid");
  postgres_.Crash();
  ASSERT_TRUE(Eventually([&] { return !IsReady(server_); }));
  postgres_.Start();
  ASSERT_TRUE(EventuallyLogs(server_, "level=info msg=\"renewing the lease\""));
  EXPECT_FALSE(IsReady(server_));
  EXPECT_TRUE(EventuallyLogs(server_, "gridlevel_zones"));
  postgres_.Run("ALTER TABLE mislaid RENAME TO gridlevel_zones");
  EXPECT_TRUE(Eventually([&] { return IsReady(server_); }));
}

TEST_F(DatabaseContents, ADamagedZoneStopsNoOtherAndReturnsOnceMended) {
  server_.Call(FromText<v1::CreateZoneRequest>("zone:'north'"));
  ASSERT_TRUE(Accepts(server_, "first", "north"));
  server_.Stop();
  const std::string flip =
      "UPDATE gridlevel_journal SET checksum = checksum # 1 WHERE zone = 'north'";
  postgres_.Run(flip);
  server_.Start();
  EXPECT_TRUE(IsReady(server_));
  EXPECT_TRUE(Accepts(server_, "second"));
  EXPECT_TRUE(absl::IsDataLoss(server_.controller().GetZone("north").status()));
  EXPECT_THAT(server_.log(), ContainsRegex("cannot load a zone[^\n]*north[^\n]*checksum"));

  postgres_.Run(flip);
  ASSERT_TRUE(Eventually([&] { return server_.controller().GetZone("north").ok(); }));
  EXPECT_THAT(server_.Bookings("north"), SizeIs(1));
}

TEST_F(DatabaseContents, ADamagedZoneHoldsNoClockBackAndCanBeDeleted) {
  server_.Call(FromText<v1::CreateZoneRequest>("zone:'north'"));
  ASSERT_TRUE(Accepts(server_, "first", "north"));
  server_.Stop();
  postgres_.Run("UPDATE gridlevel_journal SET checksum = checksum # 1 WHERE zone = 'north'");
  server_.Start();
  EXPECT_NO_THROW(server_.AdvanceTo(absl::FromUnixSeconds(60)));
  EXPECT_THAT(server_.Cli({"zone", "delete", "north"}).errors, HasSubstr("damaged"));
  ASSERT_EQ(server_.Cli({"zone", "delete", "north", "--force"}).exit_status, 0);
  EXPECT_THAT(server_.Call(v1::ListZonesRequest()).zones(), SizeIs(1));
  server_.Call(FromText<v1::CreateZoneRequest>("zone:'north'"));
  EXPECT_TRUE(Accepts(server_, "first", "north"));
}

TEST_F(DatabaseContents, DamageThatPostgresFindsStopsNoOtherZone) {
  server_.Call(FromText<v1::CreateZoneRequest>("zone:'north'"));
  server_.Stop();
  // A value this large is kept in chunks in a table of its own, which then loses one.
  postgres_.Run(
      "INSERT INTO gridlevel_journal VALUES ('north', 9, 9, 0, repeat('x', 9000)::bytea)");
  const PgRows chunks = postgres_.Run(
      "SELECT reltoastrelid::regclass::text FROM pg_class WHERE relname = 'gridlevel_journal'");
  postgres_.Run("CREATE EXTENSION pg_surgery");
  postgres_.Run("SELECT heap_force_kill('" + chunks.Text(0, 0) + "', ARRAY['(0,1)'::tid])");
  server_.Start();
  EXPECT_TRUE(Accepts(server_, "second"));
  EXPECT_THAT(server_.log(), ContainsRegex("cannot load a zone[^\n]*north[^\n]*chunk"));
}

TEST_F(DatabaseContents, ASchemaNamedAfterTheRoleHidesNothing) {
  postgres_.Run("CREATE SCHEMA postgres");
  RestartServer();
  EXPECT_THAT(server_.Bookings(), SizeIs(1));
  EXPECT_EQ(postgres_.Count("pg_tables WHERE schemaname = 'postgres'"), 0);
}

TEST_F(DatabaseContents, NorDoTheEmptyTablesThatTheFirstReleaseMakesThere) {
  postgres_.Run("CREATE SCHEMA postgres");
  Server(OnDatabase(postgres_.url() + "&options=-csearch_path%3Dpostgres")).Stop();
  ASSERT_GT(postgres_.Count("pg_tables WHERE schemaname = 'postgres'"), 0);
  EXPECT_TRUE(Accepts(server_, "second"));
  RestartServer();
  EXPECT_THAT(server_.Bookings(), SizeIs(2));
  EXPECT_THAT(server_.log(), HasSubstr("ignored=\"postgres\""));
}

}  // namespace
}  // namespace gridlevel::testing
