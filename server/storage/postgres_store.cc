#include "server/storage/postgres_store.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "server/storage/postgres_pool.h"
#include "server/storage/postgres_schema.h"

namespace gridlevel {
namespace {

constexpr absl::Duration kTimeout = absl::Seconds(20);
constexpr int kEntriesPerQuery = 512;

// One statement, so that a replica cannot be paused while it holds the zones' locks. Those locks
// make a change of owner or epoch wait for the write, or the write see the change.
constexpr char kWrite[] = R"(
  WITH held AS MATERIALIZED (
    SELECT z.name, w.trim_through
    FROM unnest($2::text[], $3::int8[], $4::int8[]) AS w(name, epoch, trim_through)
    JOIN gridlevel_zones z ON z.name = w.name COLLATE "C" AND z.epoch = w.epoch AND coalesce(z.owner, '') = $1::text
    FOR SHARE OF z
  ), parts AS (
    INSERT INTO gridlevel_parts
    SELECT * FROM unnest($5::text[], $6::text[], $7::int8[], $8::bytea[]) AS p(zone)
    WHERE p.zone IN (SELECT name FROM held)
    ON CONFLICT (zone, name) DO UPDATE SET checksum = excluded.checksum, data = excluded.data
  ), entries AS (
    INSERT INTO gridlevel_journal
    SELECT * FROM unnest($9::text[], $10::int8[], $11::int8[], $12::int8[], $13::bytea[]) AS e(zone)
    WHERE e.zone IN (SELECT name FROM held)
  ), trimmed AS (
    DELETE FROM gridlevel_journal j USING held
    WHERE held.trim_through > 0 AND j.zone = held.name AND j.last_sequence <= held.trim_through
  )
  SELECT name FROM unnest($2::text[]) AS name WHERE name NOT IN (SELECT name FROM held))";

// Returns the zones that were fenced. An empty `owner` matches a zone that has none.
absl::StatusOr<PgRows> Write(PgConnection& connection, const std::string& owner,
                             std::span<const ZoneWrite> writes) {
  using enum PgArray::Element;
  PgArray zones(kText), epochs(kInt8), trims(kInt8);
  PgArray part_zones(kText), part_names(kText), part_checksums(kInt8), part_data(kBytea);
  PgArray entry_zones(kText), lasts(kInt8), firsts(kInt8), entry_checksums(kInt8),
      entry_data(kBytea);
  for (const ZoneWrite& write : writes) {
    zones.Add(write.zone);
    epochs.Add(write.epoch);
    trims.Add(static_cast<int64_t>(write.trim_through));
    for (const auto& [name, data] : write.parts) {
      part_zones.Add(write.zone);
      part_names.Add(name);
      part_checksums.Add(Checksum(data));
      part_data.Add(data);
    }
    for (const JournalEntry& entry : write.entries) {
      entry_zones.Add(write.zone);
      lasts.Add(static_cast<int64_t>(entry.last_sequence));
      firsts.Add(static_cast<int64_t>(entry.first_sequence));
      entry_checksums.Add(Checksum(entry.data));
      entry_data.Add(entry.data);
    }
  }
  return connection.Run(
      kWrite, {owner, zones.Take(), epochs.Take(), trims.Take(), part_zones.Take(),
               part_names.Take(), part_checksums.Take(), part_data.Take(), entry_zones.Take(),
               lasts.Take(), firsts.Take(), entry_checksums.Take(), entry_data.Take()});
}

absl::StatusOr<std::vector<JournalEntry>> ReadEntries(PgConnection& connection,
                                                      const std::string& zone,
                                                      uint64_t after_sequence, int limit) {
  GRIDLEVEL_TRY_ASSIGN(const PgRows rows,
                       connection.Run(R"(
      SELECT first_sequence, last_sequence, checksum, data FROM gridlevel_journal
      WHERE zone = $1::text AND last_sequence > $2::int8 ORDER BY last_sequence LIMIT $3::int8)",
                                      {zone, static_cast<int64_t>(after_sequence), limit}));
  std::vector<JournalEntry> entries;
  for (int row = 0; row < rows.size(); ++row) {
    entries.push_back({static_cast<uint64_t>(rows.Int8(row, 0)),
                       static_cast<uint64_t>(rows.Int8(row, 1)), rows.Text(row, 3)});
    GRIDLEVEL_TRY(VerifyChecksum(zone, entries.back().data, rows.Int8(row, 2)));
  }
  return entries;
}

absl::Status NotOwner() { return absl::AbortedError("this replica no longer owns the zone"); }

class PostgresStore final : public Store {
 public:
  // Deleting much of a large journal can outlast the timeout, and would never end if it were
  // undone.
  PostgresStore(PgDatabase database, std::string replica, int connections)
      : pool_(std::move(database), kTimeout,
              {.size = connections, .finish_abandoned_statements = true}),
        replica_(std::move(replica)) {}

  absl::StatusOr<std::vector<std::string>> ListZones() override {
    GRIDLEVEL_TRY_ASSIGN(const PgRows rows,
                         pool_.Run("SELECT name FROM gridlevel_zones ORDER BY name"));
    return rows.FirstColumn();
  }

  absl::Status CreateZone(const ZoneWrite& contents) override {
    return Transact("BEGIN", [&](PgConnection& connection) {
      GRIDLEVEL_TRY_ASSIGN(const PgRows created,
                           connection.Run("INSERT INTO gridlevel_zones (name) VALUES ($1::text) ON "
                                          "CONFLICT DO NOTHING RETURNING epoch",
                                          {contents.zone}));
      if (created.size() == 0) return ZoneExists(contents.zone);
      // In pieces, since a migrated zone can be larger than a statement may be.
      ZoneWrite piece{contents.zone, created.Int8(0, 0), contents.parts};
      auto next = contents.entries.begin();
      do {
        const auto end =
            next + std::min<ptrdiff_t>(kEntriesPerQuery, contents.entries.end() - next);
        piece.entries.assign(std::exchange(next, end), end);
        GRIDLEVEL_TRY(Write(connection, "", {&piece, 1}).status());
        piece.parts.clear();
      } while (next != contents.entries.end());
      return absl::OkStatus();
    });
  }

  absl::Status DeleteZone(const std::string& zone, int64_t epoch) override {
    GRIDLEVEL_TRY_ASSIGN(const PgRows deleted, pool_.Run(R"(
        WITH gone AS (DELETE FROM gridlevel_zones WHERE name = $1::text AND epoch = $2::int8 AND owner = $3::text RETURNING name),
             parts AS (DELETE FROM gridlevel_parts WHERE zone IN (SELECT name FROM gone)),
             entries AS (DELETE FROM gridlevel_journal WHERE zone IN (SELECT name FROM gone))
        SELECT name FROM gone)",
                                                         {zone, epoch, replica_}));
    return deleted.size() == 1 ? absl::OkStatus() : NotOwner();
  }

  absl::StatusOr<int64_t> BeginEpoch(const std::string& zone) override {
    GRIDLEVEL_TRY_ASSIGN(const PgRows epoch,
                         pool_.Run("UPDATE gridlevel_zones SET epoch = DEFAULT WHERE name = "
                                   "$1::text AND owner = $2::text RETURNING epoch",
                                   {zone, replica_}));
    if (epoch.size() == 0) return NotOwner();
    return epoch.Int8(0, 0);
  }

  absl::StatusOr<std::vector<std::string>> Commit(std::span<const ZoneWrite> writes) override {
    absl::StatusOr<PgRows> fenced;
    GRIDLEVEL_TRY(pool_.With([&](PgConnection& connection) {
      return (fenced = Write(connection, replica_, writes)).status();
    }));
    return fenced->FirstColumn();
  }

  absl::Status Recover() override {
    // Writes nothing, but needs the same locks and rights as any commit.
    GRIDLEVEL_TRY(Commit({}).status());
    // A row's lock goes into the log, so this waits for the disk and the standby. Unlike an update,
    // it needs no primary key under a publication.
    return pool_.Run("SELECT FROM gridlevel_format FOR UPDATE").status();
  }

  absl::Status ReadZone(const std::string& zone, PartsVisitor visit_parts,
                        EntryVisitor visit_entry) override {
    return Transact(
        "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", [&](PgConnection& connection) {
          GRIDLEVEL_TRY_ASSIGN(
              const PgRows rows,
              connection.Run(
                  "SELECT name, checksum, data FROM gridlevel_parts WHERE zone = $1::text",
                  {zone}));
          ZoneParts parts;
          for (int row = 0; row < rows.size(); ++row) {
            GRIDLEVEL_TRY(VerifyChecksum(zone, parts[rows.Text(row, 0)] = rows.Text(row, 2),
                                         rows.Int8(row, 1)));
          }
          GRIDLEVEL_TRY(visit_parts(std::move(parts)));
          for (uint64_t after = 0;;) {
            GRIDLEVEL_TRY_ASSIGN(std::vector<JournalEntry> entries,
                                 ReadEntries(connection, zone, after, kEntriesPerQuery));
            for (JournalEntry& entry : entries) {
              after = entry.last_sequence;
              GRIDLEVEL_TRY(visit_entry(std::move(entry)));
            }
            if (std::ssize(entries) < kEntriesPerQuery) return absl::OkStatus();
          }
        });
  }

  absl::StatusOr<std::vector<JournalEntry>> ReadJournal(const std::string& zone,
                                                        uint64_t after_sequence,
                                                        int limit) override {
    absl::StatusOr<std::vector<JournalEntry>> entries;
    GRIDLEVEL_TRY(pool_.With([&](PgConnection& connection) {
      return (entries = ReadEntries(connection, zone, after_sequence, limit)).status();
    }));
    return entries;
  }

 private:
  // After an error the pool rolls the transaction back.
  absl::Status Transact(const char* begin, absl::FunctionRef<absl::Status(PgConnection&)> body) {
    return pool_.With([&](PgConnection& connection) {
      GRIDLEVEL_TRY(connection.Run(begin).status());
      GRIDLEVEL_TRY(body(connection));
      return connection.Run("COMMIT").status();
    });
  }

  PgPool pool_;
  const std::string replica_;
};

absl::Status Prepare(PgDatabase& database) {
  GRIDLEVEL_TRY_ASSIGN(const auto connection, PgConnection::Open(database, kTimeout));
  GRIDLEVEL_TRY_ASSIGN(std::string schema, PrepareTables(*connection));
  database.set_schema(std::move(schema));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(PgDatabase database,
                                                         const std::string& replica,
                                                         int connections) {
  const absl::Status status = Prepare(database);
  if (!status.ok())
    return absl::Status(status.code(),
                        absl::StrCat("cannot open the database: ", status.message()));
  return std::make_unique<PostgresStore>(std::move(database), replica, connections);
}

}  // namespace gridlevel
