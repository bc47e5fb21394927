// Storage that was set up wrongly: its URL, its encoding, or the mode of a restored file.

#include <SQLiteCpp/SQLiteCpp.h>
#include <gmock/gmock.h>

#include "tests/fault/database_checks.h"
#include "tests/server/support/databases.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::SizeIs;

Finished CheckConfig(const std::string& flag, const std::string& value) {
  return RunToEnd({Program("gridleveld"), "--check-config", flag, value});
}

TEST(StorageSetup, AMalformedUrlFailsTheCheckAndIsNotQuoted) {
  for (const char* rest : {"%zz@localhost/db", "@x@localhost/db", "@[::1/db", "@localhost:port/db",
                           "@localhost:65536/db", "@localhost/db?colour=red",
                           "@localhost/db?sslmode=requir", "@localhost/db?connect_timeout=3s"}) {
    const Finished checked =
        CheckConfig("--database", std::string("postgresql://u:hunter2") + rest);
    EXPECT_EQ(checked.exit_status, 2) << rest;
    EXPECT_THAT(checked.errors, HasSubstr("URL is malformed"));
    EXPECT_THAT(checked.errors, Not(HasSubstr("hunter2")));
  }
  EXPECT_EQ(
      CheckConfig("--database", "postgresql://u:a%40b@localhost,[::1]:5433/db?sslmode=verify-full")
          .exit_status,
      0);
  EXPECT_EQ(CheckConfig("--database-connections", "2").exit_status, 2);
}

TEST(StorageSetup, ANewDatabaseMustHoldAnyName) {
  const Postgres postgres;
  postgres.Run("CREATE DATABASE latin ENCODING 'LATIN1' TEMPLATE template0");
  const absl::Status refusal =
      StartServer({Program("gridleveld"), "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0",
                   "--database", postgres.url("latin")})
          .status();
  EXPECT_THAT(std::string(refusal.message()), HasSubstr("its encoding is LATIN1"));
}

TEST(StorageSetup, ALatin1DatabaseInUseRefusesOnlyTheNameThatItCannotHold) {
  const Postgres postgres;
  postgres.Run("CREATE DATABASE latin ENCODING 'SQL_ASCII' TEMPLATE template0");
  Server server(OnDatabase(postgres.url("latin")));
  ASSERT_TRUE(Accepts(server, "first"));
  server.Stop();
  // All its text is ASCII, so this gives what release 0.1 makes in a LATIN1 database.
  postgres.Run(
      "UPDATE pg_database SET encoding = pg_char_to_encoding('LATIN1') WHERE datname = 'latin'");
  server.Start();
  EXPECT_THAT(server.log(), HasSubstr("its encoding is LATIN1"));
  EXPECT_TRUE(absl::IsInvalidArgument(
      server.controller().Call(FromText<v1::CreateZoneRequest>("zone:'Łódź'")).status()));
  EXPECT_THAT(server.log(), Not(HasSubstr("not serving")));
  EXPECT_THAT(server.Bookings(), SizeIs(1));
}

TEST(StorageSetup, AReaderDoesNotLockARestoredSqliteFile) {
  Server server;
  ASSERT_TRUE(Accepts(server, "first"));
  server.Stop();
  const std::string path = server.data_directory() + "/gridlevel.db";
  SQLite::Database(path, SQLite::OPEN_READWRITE).exec("PRAGMA journal_mode = DELETE");
  server.Start();

  SQLite::Database reader(path, SQLite::OPEN_READONLY);
  reader.exec("BEGIN; SELECT count(*) FROM journal");
  EXPECT_TRUE(Accepts(server, "second"));
  EXPECT_EQ(reader.execAndGet("PRAGMA journal_mode").getString(), "wal");
}

}  // namespace
}  // namespace gridlevel::testing
