// What both stores must do, and how each refuses what it cannot trust.

#include <SQLiteCpp/Database.h>
#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <future>

#include "absl/strings/str_cat.h"
#include "proto/convert.h"
#include "server/storage/postgres_store.h"
#include "server/storage/sqlite_store.h"
#include "server/zone/site_views.h"
#include "server/zone/views.h"
#include "tests/server/support/databases.h"

namespace gridlevel::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

std::vector<std::string> Commit(Store& store, const ZoneWrite& write) {
  return Must(store.Commit({&write, 1}));
}

class StoreTest : public ::testing::TestWithParam<StoreKind> {};

TEST_P(StoreTest, KeepsTrimsAndDeletesZones) {
  TestStore store(GetParam());
  const std::string odd_name = "'; DROP TABLE zones; -- ü";
  const std::string bytes("\0\xff{\"", 4);
  store.Create({.zone = odd_name, .parts = {{"kept", bytes}, {"changed", "old"}}});
  store.Create({.zone = "Zed", .entries = {{1, 1, "other"}}});
  EXPECT_TRUE(absl::IsAlreadyExists(store->CreateZone({.zone = "Zed"})));

  const int64_t epoch = Must(store->BeginEpoch(odd_name));
  EXPECT_THAT(Commit(*store, {odd_name, epoch, {{"changed", ""}}, {{1, 2, "a"}, {3, 5, bytes}}}),
              IsEmpty());
  Commit(*store, {odd_name, epoch, {}, {{6, 6, "c"}}, 4});
  store.Reopen();
  EXPECT_THAT(Must(store->ListZones()), ElementsAre(odd_name, "Zed"));
  const ZoneWrite whole = Must(ReadWholeZone(*store, odd_name));
  EXPECT_EQ(whole.parts, (ZoneParts{{"kept", bytes}, {"changed", ""}}));
  EXPECT_EQ(whole.entries, (std::vector<JournalEntry>{{3, 5, bytes}, {6, 6, "c"}}));
  EXPECT_EQ(Must(store->ReadJournal(odd_name, 4, 1)), (std::vector<JournalEntry>{{3, 5, bytes}}));

  Must(store->DeleteZone(odd_name, epoch));
  EXPECT_THAT(Must(store->ListZones()), ElementsAre("Zed"));
  EXPECT_TRUE(Must(ReadWholeZone(*store, odd_name)).empty());
  EXPECT_EQ(Must(ReadWholeZone(*store, "Zed")).entries.size(), 1);
}

std::string LoadAhead(const Zone& zone) {
  v1::GetLoadResponse load;
  Must(GetLoad(zone, {}, &load));
  return load.ShortDebugString();
}

// What is stored of a metered zone's site, without the forecast, which a later release may improve.
std::string SiteOf(const Zone& zone) {
  std::string seen;
  v1::ListCircuitsResponse circuits;
  Must(ListCircuits(zone, {}, &circuits));
  for (const v1::CircuitStatus& status : circuits.circuits())
    seen += status.circuit().ShortDebugString() + "\n";
  for (const auto& [key, stored] : zone.site().series.all()) {
    v1::GetSeriesRequest request;
    request.set_kind(ToProto(key.kind));
    request.set_circuit(key.circuit);
    request.set_source(key.source);
    v1::GetSeriesResponse series;
    Must(GetSeries(zone, request, &series));
    seen += series.ShortDebugString() + "\n";
  }
  for (const auto& [name, place] : zone.site().metered.all()) {
    for (Slot slot(0); slot < zone.first_open(); ++slot)
      absl::StrAppend(&seen, place.load.At(slot).total.value, " ");
  }
  return seen;
}

// What the API shows of each zone. `trim` takes out what the fixture's release did not yet show.
std::string Shown(Store& store, absl::FunctionRef<void(v1::Zone&)> trim) {
  std::string seen;
  for (const std::string& name : Must(store.ListZones())) {
    const auto zone = Must(Zone::Load(name, store, {}, ClockKind::kManual));
    Must(zone->Audit());
    v1::Zone described;
    Describe(*zone, &described);
    EXPECT_EQ(described.settings().billing_period(), "none");
    described.mutable_settings()->clear_billing_period();
    trim(described);
    seen += described.ShortDebugString() + "\n";
    v1::ListBookingsResponse listed;
    Must(ListBookings(*zone, {}, &listed));
    for (const v1::Booking& booking : listed.bookings()) seen += booking.ShortDebugString() + "\n";
    v1::WatchEventsResponse events;
    Must(ReadEvents(*zone, 0, &events));
    for (const v1::Event& event : events.events()) seen += v1::EventType_Name(event.type()) + " ";
    seen += "\n" + (zone->settings().measured_by.empty() ? LoadAhead(*zone) : SiteOf(*zone)) + "\n";
  }
  return seen;
}

// The fixtures are synthetic; tests/server/fixtures/README.md says what they hold.
void ExpectWhole(StoreKind kind, const std::string& fixture, int zones,
                 absl::FunctionRef<void(v1::Zone&)> trim) {
  const TemporaryDirectory directory;
  std::filesystem::copy(GRIDLEVEL_FIXTURES "/" + fixture, directory.Path(fixture));
  TestStore store(kind);
  const std::unique_ptr<Store> source = Must(OpenSqliteStore(directory.Path(fixture)));
  EXPECT_EQ(Must(CopyZones(*source, *store)), zones);
  EXPECT_EQ(Must(CopyZones(*source, *store)), zones);
  std::ifstream expected(GRIDLEVEL_FIXTURES "/" + fixture + ".txt");
  EXPECT_EQ(Shown(*store, trim), std::string(std::istreambuf_iterator<char>(expected), {}));
}

void TrimToFormatTwo(v1::Zone& zone) {
  v1::ZoneSettings& settings = *zone.mutable_settings();
  settings.clear_meter_capacity_watts();
  settings.clear_meter_phase_capacity_watts();
  settings.clear_measured_by();
  settings.clear_reserve_quantile();
  settings.clear_reading_timeout();
  settings.clear_fallback_load_watts();
  v1::ZoneStatus& status = *zone.mutable_status();
  status.clear_bill();
  status.clear_uncontrolled_bill();
  status.clear_last_day();
  status.clear_uncontrolled_last_day();
}

TEST_P(StoreTest, OpensFormatVersionOne) {
  ExpectWhole(GetParam(), "v1", 2, [](v1::Zone& zone) {
    // Each zone retains one request that is done, from which its service is summed.
    EXPECT_EQ(zone.status().ordinary_service().full_requests(), 1);
    zone.mutable_status()->clear_ordinary_service();
    zone.mutable_status()->clear_best_effort_service();
    zone.mutable_settings()->clear_delivery_weight();
    TrimToFormatTwo(zone);
  });
}

TEST_P(StoreTest, OpensFormatVersionTwo) { ExpectWhole(GetParam(), "v2", 1, TrimToFormatTwo); }

TEST_P(StoreTest, OpensFormatVersionThree) {
  ExpectWhole(GetParam(), "v3", 1, [](v1::Zone& zone) {
    v1::ZoneStatus& status = *zone.mutable_status();
    status.clear_load_watts();
    status.clear_uncontrolled_load_watts();
    status.clear_planned_peak_watts();
    for (v1::Measurement& measurement : *status.mutable_measurements()) {
      measurement.clear_base_watts();
      measurement.clear_reserve_watts();
    }
  });
}

TEST(SqliteStore, RaisesAnOlderFormatSoThatOlderReleasesKeepOut) {
  const TemporaryDirectory directory;
  std::filesystem::copy(GRIDLEVEL_FIXTURES "/v1", directory.Path("v1"));
  const auto version = [&] {
    SQLite::Database database(directory.Path("v1/gridlevel.db"), SQLite::OPEN_READWRITE);
    return database.execAndGet("PRAGMA user_version").getInt();
  };
  EXPECT_EQ(version(), 1);
  Must(OpenSqliteStore(directory.Path("v1")));
  EXPECT_EQ(version(), 3);
}

TEST(PostgresStore, RaisesAnOlderFormatSoThatOlderReleasesKeepOut) {
  const Postgres postgres;
  Must(OpenPostgresStore(postgres.url(), "r"));
  postgres.Run("UPDATE gridlevel_format SET version = 1");
  for (int start = 0; start < 2; ++start) Must(OpenPostgresStore(postgres.url(), "r"));
  EXPECT_EQ(postgres.Count("gridlevel_format WHERE version = 3"), 1);
}

INSTANTIATE_TEST_SUITE_P(, StoreTest, ::testing::Values(StoreKind::kSqlite, StoreKind::kPostgres),
                         [](const auto& info) {
                           return info.param == StoreKind::kSqlite ? "Sqlite" : "Postgres";
                         });

class DamageTest : public ::testing::Test {
 protected:
  DamageTest() {
    Must(Must(OpenSqliteStore(directory_.Path("")))
             ->CreateZone({.zone = "z", .entries = {{1, 1, std::string(9000, 'x')}}}));
  }

  std::string Bytes() const {
    std::ifstream file(path_, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }
  void Overwrite(const std::string& bytes) const {
    std::ofstream(path_, std::ios::binary) << bytes;
  }
  void Execute(const char* sql) const { SQLite::Database(path_, SQLite::OPEN_READWRITE).exec(sql); }

  void ExpectRefusedAndUntouched(const std::string& cause) const {
    const std::string before = Bytes();
    EXPECT_THAT(std::string(OpenSqliteStore(directory_.Path("")).status().message()),
                HasSubstr(cause));
    EXPECT_TRUE(Bytes() == before);
  }

  const TemporaryDirectory directory_;
  const std::string path_ = directory_.Path(kDatabaseFileName);
};

TEST_F(DamageTest, AFlippedBit) {
  std::string bytes = Bytes();
  bytes.at(bytes.find(std::string(100, 'x'))) ^= 1;
  Overwrite(bytes);
  ExpectRefusedAndUntouched("fails its checksum");
}

TEST_F(DamageTest, ATruncatedFile) {
  Overwrite(Bytes().substr(0, 20'000));
  ExpectRefusedAndUntouched("damaged");
}

TEST_F(DamageTest, AZeroedPage) {
  Overwrite(Bytes().replace(4096, 4096, 4096, '\0'));
  ExpectRefusedAndUntouched("damaged");
}

TEST_F(DamageTest, NotADatabase) {
  Overwrite(std::string(5000, '?'));
  ExpectRefusedAndUntouched("not a database");
}

TEST_F(DamageTest, AnotherProgramsDatabase) {
  Execute("PRAGMA application_id = 7");
  ExpectRefusedAndUntouched("not a gridlevel database");
}

TEST_F(DamageTest, ANewerFormat) {
  Execute("PRAGMA user_version = 4");
  ExpectRefusedAndUntouched("format version 4");
}

TEST_F(DamageTest, MissingEvents) {
  Must(Must(OpenSqliteStore(directory_.Path("")))
           ->CreateZone({.zone = "gap", .entries = {{1, 1, "a"}, {3, 3, "c"}}}));
  ExpectRefusedAndUntouched("lacks events 2 to 2");
}

TEST(PostgresStore, ReplicasMayStartTogetherButNotOnANewerFormat) {
  const Postgres postgres;
  std::vector<std::future<absl::Status>> starts;
  starts.reserve(6);
  for (int i = 0; i < 6; ++i) {
    starts.push_back(std::async(std::launch::async,
                                [&] { return OpenPostgresStore(postgres.url(), "r").status(); }));
  }
  for (auto& start : starts) EXPECT_EQ(start.get(), absl::OkStatus());
  Must(PgPool(postgres.url(), absl::Seconds(60)).Run("UPDATE gridlevel_format SET version = 4"));
  EXPECT_THAT(std::string(OpenPostgresStore(postgres.url(), "r").status().message()),
              HasSubstr("format version 4"));
}

TEST(PostgresStore, AFormerOwnerCanNeverCommit) {
  const Postgres postgres;
  const auto former = Must(OpenPostgresStore(postgres.url(), "former"));
  const auto next = Must(OpenPostgresStore(postgres.url(), "next"));
  Leases former_lease(postgres.url(), "former", absl::Seconds(60));
  Leases next_lease(postgres.url(), "next", absl::Seconds(60));
  Must(former->CreateZone({.zone = "z"}));
  Must(former_lease.Register("a", "secret"));
  Must(next_lease.Register("b", "secret"));
  Must(former_lease.Claim(1));
  const int64_t stale = Must(former->BeginEpoch("z"));
  const int64_t epoch = Must(former->BeginEpoch("z"));
  EXPECT_THAT(Commit(*former, {"z", stale, {{"part", "stale"}}}), ElementsAre("z"));

  Must(next_lease.RevokeExpired());
  Must(next_lease.Claim(1));
  EXPECT_FALSE(next->BeginEpoch("z").ok()) << "a lease that holds must be respected";
  Must(PgPool(postgres.url(), absl::Seconds(60))
           .Run("UPDATE gridlevel_replicas SET expires_at = now() WHERE id = 'former'"));
  Must(next_lease.RevokeExpired());
  EXPECT_THAT(Commit(*former, {"z", epoch, {{"part", "late"}}}), ElementsAre("z"));
  Must(next_lease.Claim(1));
  EXPECT_THAT(Commit(*next, {"z", Must(next->BeginEpoch("z")), {{"part", "new"}}}), IsEmpty());
  EXPECT_THAT(Commit(*former, {"z", epoch, {{"part", "late"}}, {{1, 1, "late"}}}),
              ElementsAre("z"));
  EXPECT_FALSE(former->DeleteZone("z", epoch).ok());
  EXPECT_FALSE(Must(former_lease.Renew()));

  const ZoneWrite whole = Must(ReadWholeZone(*next, "z"));
  EXPECT_EQ(whole.parts, (ZoneParts{{"part", "new"}}));
  EXPECT_THAT(whole.entries, IsEmpty());
}

TEST(PostgresStore, NoErrorQuotesThePassword) {
  const TemporaryDirectory nowhere;
  for (const std::string& url :
       {std::string("postgresql://u:hunter2%zz@/db"), std::string("postgresql://u:x@hunter2@/db"),
        "postgresql://u:hunter2@/db?host=" + nowhere.Path("")}) {
    const absl::Status status = OpenPostgresStore(url, "r").status();
    EXPECT_FALSE(status.ok());
    EXPECT_THAT(std::string(status.message()), Not(HasSubstr("hunter2")));
  }
}

}  // namespace
}  // namespace gridlevel::testing
