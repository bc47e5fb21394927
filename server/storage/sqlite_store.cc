#include "server/storage/sqlite_store.h"

#include <SQLiteCpp/SQLiteCpp.h>
#include <SQLiteCpp/VariadicBind.h>
#include <sqlite3.h>

#include <optional>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "core/sync/mutex.h"
#include "server/storage/directory_lock.h"
#include "server/storage/idle_pool.h"

namespace gridlevel {
namespace {

constexpr int kApplicationId = 0x67726c76;  // "grlv"
constexpr int kBusyTimeoutMs = 5000;

constexpr char kSqliteSchema[] = R"(
  CREATE TABLE zones (name TEXT PRIMARY KEY);
  CREATE TABLE parts (zone TEXT NOT NULL, name TEXT NOT NULL, checksum INTEGER NOT NULL,
                      data BLOB NOT NULL, PRIMARY KEY (zone, name));
  CREATE TABLE journal (zone TEXT NOT NULL, last_sequence INTEGER NOT NULL,
                        first_sequence INTEGER NOT NULL, checksum INTEGER NOT NULL,
                        data BLOB NOT NULL, PRIMARY KEY (zone, last_sequence));
  CREATE TABLE probe (data BLOB);
)";

// Runs `body`, and turns SQLiteCpp's exceptions into a status.
template <typename Body>
auto Catching(Body body) -> decltype(body()) {
  try {
    return body();
  } catch (const SQLite::Exception& error) {
    const int code = error.getErrorCode() & 0xff;
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
      return absl::DataLossError(absl::StrCat("the database is damaged: ", error.what()));
    }
    return absl::UnavailableError(absl::StrCat("storage failed: ", error.what()));
  }
}

void CheckpointOnClose(SQLite::Database& database, bool enabled) {
  sqlite3_db_config(database.getHandle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, enabled ? 0 : 1,
                    nullptr);
}

absl::StatusOr<JournalEntry> EntryOf(const std::string& zone, SQLite::Statement& row) {
  JournalEntry entry{static_cast<uint64_t>(row.getColumn(0).getInt64()),
                     static_cast<uint64_t>(row.getColumn(1).getInt64()),
                     row.getColumn(3).getString()};
  GRIDLEVEL_TRY(VerifyChecksum(zone, entry.data, row.getColumn(2).getInt64()));
  return entry;
}

absl::Status VisitJournal(SQLite::Database& database, const std::string& zone, uint64_t after,
                          int limit, Store::EntryVisitor visit) {
  SQLite::Statement rows(database,
                         "SELECT first_sequence, last_sequence, checksum, data FROM journal "
                         "WHERE zone = ? AND last_sequence > ? ORDER BY last_sequence LIMIT ?");
  SQLite::bind(rows, zone, static_cast<int64_t>(after), limit);
  while (rows.executeStep()) {
    GRIDLEVEL_TRY_ASSIGN(JournalEntry entry, EntryOf(zone, rows));
    GRIDLEVEL_TRY(visit(std::move(entry)));
  }
  return absl::OkStatus();
}

// The one connection that writes, with its statements.
class Writer {
 public:
  explicit Writer(const std::string& path)
      : database(path, SQLite::OPEN_READWRITE, kBusyTimeoutMs),
        put_part_(database, "INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?)"),
        append_(database, "INSERT INTO journal VALUES (?, ?, ?, ?, ?)"),
        trim_(database, "DELETE FROM journal WHERE zone = ? AND last_sequence <= ?") {
    // In WAL mode, anything less than FULL can lose the last commits in a power cut.
    database.exec("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216");
  }

  void Write(const ZoneWrite& write) {
    for (const auto& [name, data] : write.parts) {
      SQLite::bind(put_part_, write.zone, name, Checksum(data));
      RunWithData(put_part_, 4, data);
    }
    for (const JournalEntry& entry : write.entries) {
      SQLite::bind(append_, write.zone, static_cast<int64_t>(entry.last_sequence),
                   static_cast<int64_t>(entry.first_sequence), Checksum(entry.data));
      RunWithData(append_, 5, entry.data);
    }
    if (write.trim_through > 0) {
      SQLite::bind(trim_, write.zone, static_cast<int64_t>(write.trim_through));
      trim_.exec();
      trim_.reset();
    }
  }

  SQLite::Database database;

 private:
  static void RunWithData(SQLite::Statement& statement, int index, const std::string& data) {
    statement.bindNoCopy(index, data.data(), static_cast<int>(data.size()));
    statement.exec();
    statement.reset();
  }

  SQLite::Statement put_part_;
  SQLite::Statement append_;
  SQLite::Statement trim_;
};

class SqliteStore final : public Store {
 public:
  SqliteStore(std::string path, DirectoryLock lock)
      : path_(std::move(path)), lock_(std::move(lock)) {}

  // Writes nothing to a database that exists.
  absl::Status CreateOrVerify() {
    GRIDLEVEL_TRY(Catching([&]() -> absl::Status {
      SQLite::Database database(path_, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE,
                                kBusyTimeoutMs);
      CheckpointOnClose(database, false);
      if (database.execAndGet("SELECT count(*) FROM sqlite_master").getInt() == 0) {
        database.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
        database.exec(absl::StrCat("BEGIN; PRAGMA application_id = ", kApplicationId,
                                   "; PRAGMA user_version = ", kFormatVersion, ";", kSqliteSchema,
                                   "COMMIT"));
      }
      if (database.execAndGet("PRAGMA application_id").getInt() != kApplicationId) {
        return absl::FailedPreconditionError("it is not a gridlevel database");
      }
      GRIDLEVEL_TRY(CheckFormatVersion(database.execAndGet("PRAGMA user_version").getInt()));
      const std::string verdict = database.execAndGet("PRAGMA integrity_check(1)").getString();
      if (verdict == "ok") return absl::OkStatus();
      return absl::DataLossError("the database is damaged: " +
                                 verdict.substr(verdict.rfind('\n') + 1));
    }));
    GRIDLEVEL_TRY_ASSIGN(const std::vector<std::string> zones, ListZones());
    for (const std::string& zone : zones) {
      std::optional<uint64_t> last;
      GRIDLEVEL_TRY(ReadZone(
          zone, [](const ZoneParts&) { return absl::OkStatus(); },
          [&](const JournalEntry& entry) {
            return CheckFollows(
                zone, std::exchange(last, entry.last_sequence).value_or(entry.first_sequence),
                entry);
          }));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<std::string>> ListZones() override {
    std::vector<std::string> zones;
    GRIDLEVEL_TRY(Read([&](SQLite::Database& database) {
      SQLite::Statement rows(database, "SELECT name FROM zones ORDER BY name");
      while (rows.executeStep()) zones.push_back(rows.getColumn(0).getString());
      return absl::OkStatus();
    }));
    return zones;
  }

  absl::Status CreateZone(const ZoneWrite& contents) override {
    return Transact([&](Writer& writer) {
      SQLite::Statement insert(writer.database, "INSERT OR IGNORE INTO zones VALUES (?)");
      insert.bind(1, contents.zone);
      if (insert.exec() == 0) return ZoneExists(contents.zone);
      writer.Write(contents);
      return absl::OkStatus();
    });
  }

  absl::Status DeleteZone(const std::string& zone, int64_t /*epoch*/) override {
    return Transact([&](Writer& writer) {
      for (const char* rows : {"zones WHERE name", "parts WHERE zone", "journal WHERE zone"}) {
        SQLite::Statement erase(writer.database, absl::StrCat("DELETE FROM ", rows, " = ?"));
        erase.bind(1, zone);
        erase.exec();
      }
      return absl::OkStatus();
    });
  }

  // The directory's lock admits one writer, and its commits end before they return.
  absl::StatusOr<int64_t> BeginEpoch(const std::string& /*zone*/) override { return 0; }

  absl::StatusOr<std::vector<std::string>> Commit(std::span<const ZoneWrite> writes) override {
    GRIDLEVEL_TRY(Transact([&](Writer& writer) {
      for (const ZoneWrite& write : writes) writer.Write(write);
      return absl::OkStatus();
    }));
    return std::vector<std::string>();
  }

  absl::Status Recover() override {
    const MutexLock lock(writer_mutex_);
    writer_.reset();
    std::unique_ptr<Writer> writer;
    GRIDLEVEL_TRY(Catching([&] {
      writer = std::make_unique<Writer>(path_);
      // A restored file may be in another mode, in which any reader holds up every commit.
      if (writer->database.execAndGet("PRAGMA journal_mode = WAL").getString() != "wal") {
        return absl::UnavailableError("storage failed: the database cannot be put in WAL mode");
      }
      // A commit whose sync failed, or whose process was killed, may be readable yet not on disk.
      // The checkpoint writes it again and syncs it.
      if (writer->database.execAndGet("PRAGMA wal_checkpoint(TRUNCATE)").getInt() != 0) {
        return absl::UnavailableError("storage failed: another program is using the database");
      }
      // Larger than a usual commit, so that a disk with a few bytes free does not count as mended.
      writer->database.exec(
          "BEGIN; DELETE FROM probe; INSERT INTO probe VALUES (randomblob(65536))");
      writer->database.exec(absl::StrCat("PRAGMA user_version = ", kFormatVersion, "; COMMIT"));
      return absl::OkStatus();
    }));
    writer_ = std::move(writer);
    return absl::OkStatus();
  }

  absl::Status ReadZone(const std::string& zone, PartsVisitor visit_parts,
                        EntryVisitor visit_entry) override {
    return Read([&](SQLite::Database& database) {
      const SQLite::Transaction snapshot(database);
      ZoneParts parts;
      SQLite::Statement rows(database, "SELECT name, checksum, data FROM parts WHERE zone = ?");
      rows.bind(1, zone);
      while (rows.executeStep()) {
        const std::string& data = parts[rows.getColumn(0).getString()] =
            rows.getColumn(2).getString();
        GRIDLEVEL_TRY(VerifyChecksum(zone, data, rows.getColumn(1).getInt64()));
      }
      GRIDLEVEL_TRY(visit_parts(std::move(parts)));
      return VisitJournal(database, zone, 0, -1, visit_entry);
    });
  }

  absl::StatusOr<std::vector<JournalEntry>> ReadJournal(const std::string& zone,
                                                        uint64_t after_sequence,
                                                        int limit) override {
    std::vector<JournalEntry> entries;
    GRIDLEVEL_TRY(Read([&](SQLite::Database& database) {
      return VisitJournal(database, zone, after_sequence, limit, [&](JournalEntry entry) {
        entries.push_back(std::move(entry));
        return absl::OkStatus();
      });
    }));
    return entries;
  }

 private:
  absl::Status Transact(absl::FunctionRef<absl::Status(Writer&)> body) {
    const MutexLock lock(writer_mutex_);
    if (writer_ == nullptr)
      return absl::UnavailableError("storage has failed, and has not recovered yet");
    Writer& writer = *writer_;
    absl::Status status = Catching([&] {
      SQLite::Transaction transaction(writer.database);
      GRIDLEVEL_TRY(body(writer));
      transaction.commit();
      return absl::OkStatus();
    });
    if (!status.ok() && !absl::IsAlreadyExists(status)) writer_.reset();
    return status;
  }

  // Readers have connections of their own, so that a long read holds up no commit.
  absl::Status Read(absl::FunctionRef<absl::Status(SQLite::Database&)> body) {
    return Catching([&] {
      std::unique_ptr<SQLite::Database> reader = readers_.Take();
      if (reader == nullptr) {
        reader = std::make_unique<SQLite::Database>(path_, SQLite::OPEN_READONLY, kBusyTimeoutMs);
      }
      absl::Status status = body(*reader);
      readers_.Return(std::move(reader));
      return status;
    });
  }

  const std::string path_;
  const DirectoryLock lock_;
  Mutex writer_mutex_;
  // Null from a failure until Recover().
  std::unique_ptr<Writer> writer_ ABSL_GUARDED_BY(writer_mutex_);
  IdlePool<SQLite::Database> readers_;  // Closed before the writer, which then folds in the WAL.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::filesystem::path& directory) {
  GRIDLEVEL_TRY_ASSIGN(DirectoryLock lock, DirectoryLock::Acquire(directory));
  const std::string path = directory / kDatabaseFileName;
  auto store = std::make_unique<SqliteStore>(path, std::move(lock));
  absl::Status status = store->CreateOrVerify();
  if (status.ok()) status = store->Recover();
  if (!status.ok())
    return absl::Status(status.code(), absl::StrCat("cannot open ", path, ": ", status.message()));
  return store;
}

}  // namespace gridlevel
