#include "server/storage/postgres_schema.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "runtime/log/log.h"
#include "server/storage/store.h"

namespace gridlevel {
namespace {

constexpr const char* kSchema[] = {
    "CREATE TABLE gridlevel_format (version int8 PRIMARY KEY)",
    "CREATE SEQUENCE gridlevel_epochs",
    R"(CREATE TABLE gridlevel_replicas (id text PRIMARY KEY, address text NOT NULL, secret text NOT NULL,
                                        expires_at timestamptz NOT NULL))",
    // Deleting a replica's row frees all its zones in the same step.
    R"(CREATE TABLE gridlevel_zones (name text COLLATE "C" PRIMARY KEY,
                                     owner text REFERENCES gridlevel_replicas ON DELETE SET NULL,
                                     epoch int8 NOT NULL DEFAULT nextval('gridlevel_epochs')))",
    R"(CREATE TABLE gridlevel_parts (zone text COLLATE "C", name text, checksum int8 NOT NULL,
                                     data bytea NOT NULL, PRIMARY KEY (zone, name)))",
    R"(CREATE TABLE gridlevel_journal (zone text COLLATE "C", last_sequence int8, first_sequence int8 NOT NULL,
                                       checksum int8 NOT NULL, data bytea NOT NULL,
                                       PRIMARY KEY (zone, last_sequence)))",
    // Compressing would cost more time than the rest of a commit.
    "ALTER TABLE gridlevel_journal ALTER data SET STORAGE EXTERNAL",
};

absl::Status RecordFormat(PgConnection& connection) {
  return connection.Run("INSERT INTO gridlevel_format VALUES ($1::int8)", {kFormatVersion})
      .status();
}

// The schemas whose tables this role may use, on its search path and in that order, or else off it.
absl::StatusOr<std::vector<std::string>> SchemasWithTables(PgConnection& connection, bool on_path) {
  GRIDLEVEL_TRY_ASSIGN(const PgRows rows, connection.Run(R"(
      SELECT quote_ident(nspname) FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE relname = 'gridlevel_format' AND has_table_privilege(c.oid, 'UPDATE')
        AND (nspname = ANY (current_schemas(false))) = ($1::int8 = 1)
      ORDER BY array_position(current_schemas(false), nspname))",
                                                         {on_path ? 1 : 0}));
  return rows.FirstColumn();
}

// Release 0.1 makes a second, empty set of tables when a schema appears earlier on the search path.
absl::StatusOr<std::string> FirstInUse(PgConnection& connection,
                                       const std::vector<std::string>& schemas) {
  for (const std::string& schema : schemas) {
    const std::string query = absl::StrCat("SELECT FROM ", schema, ".gridlevel_journal LIMIT 1");
    GRIDLEVEL_TRY_ASSIGN(const PgRows events, connection.Run(query.c_str()));
    if (events.size() > 0) return schema;
  }
  return schemas.front();
}

absl::Status CheckEncoding(PgConnection& connection, bool has_tables) {
  GRIDLEVEL_TRY_ASSIGN(const PgRows rows,
                       connection.Run("SELECT current_setting('server_encoding')"));
  const std::string encoding = rows.Text(0, 0);
  // SQL_ASCII keeps whatever bytes it is given.
  if (encoding == "UTF8" || encoding == "SQL_ASCII") return absl::OkStatus();
  const std::string cause =
      absl::StrCat("its encoding is ", encoding,
                   ", which cannot hold every zone's name; use a database with ENCODING 'UTF8'");
  if (!has_tables) return absl::FailedPreconditionError(cause);
  // Release 0.1 accepted it, and the bookings made since must still be served.
  Log(LogLevel::kWarning, "the database refuses some names", {{"cause", cause}});
  return absl::OkStatus();
}

absl::StatusOr<std::string> CreateTables(PgConnection& connection) {
  for (const char* statement : kSchema) GRIDLEVEL_TRY(connection.Run(statement).status());
  GRIDLEVEL_TRY(RecordFormat(connection));
  GRIDLEVEL_TRY_ASSIGN(const PgRows schema, connection.Run("SELECT quote_ident(current_schema())"));
  return schema.Text(0, 0);
}

absl::StatusOr<std::string> FindOrCreateTables(PgConnection& connection) {
  GRIDLEVEL_TRY_ASSIGN(std::vector<std::string> found,
                       SchemasWithTables(connection, /*on_path=*/true));
  GRIDLEVEL_TRY(CheckEncoding(connection, !found.empty()));
  std::string schema;
  if (found.empty()) {
    // They may be another installation's, or the search path may have changed by mistake.
    GRIDLEVEL_TRY_ASSIGN(found, SchemasWithTables(connection, /*on_path=*/false));
    GRIDLEVEL_TRY_ASSIGN(schema, CreateTables(connection));
  } else {
    GRIDLEVEL_TRY_ASSIGN(schema, FirstInUse(connection, found));
  }
  for (const std::string& other : found) {
    if (other == schema) continue;
    Log(LogLevel::kWarning, "another schema holds gridlevel's tables too",
        {{"used", schema}, {"ignored", other}});
  }
  return schema;
}

// Until the transaction ends. Release 0.1 takes the same lock.
absl::Status BeginAlone(PgConnection& connection) {
  // Each statement must see what the holder before has committed.
  GRIDLEVEL_TRY(connection.Run("BEGIN ISOLATION LEVEL READ COMMITTED").status());
  return connection.Run("SELECT pg_advisory_xact_lock(hashtext('gridlevel schema'))").status();
}

// Release 0.1 made the table without one, and cannot recover once a publication covers it.
absl::Status AddFormatKey(PgConnection& connection) {
  GRIDLEVEL_TRY(BeginAlone(connection));
  GRIDLEVEL_TRY_ASSIGN(
      const PgRows keys,
      connection.Run(
          "SELECT FROM pg_index WHERE indrelid = 'gridlevel_format'::regclass AND indisprimary"));
  if (keys.size() == 0) {
    // A dump can hold the table for hours, and other replicas would queue behind this change.
    GRIDLEVEL_TRY(connection.Run("SET LOCAL lock_timeout = '1s'").status());
    GRIDLEVEL_TRY(
        connection.Run("ALTER TABLE gridlevel_format ADD PRIMARY KEY (version)").status());
  }
  return connection.Run("COMMIT").status();
}

}  // namespace

absl::StatusOr<std::string> PrepareTables(PgConnection& connection) {
  GRIDLEVEL_TRY(BeginAlone(connection));
  GRIDLEVEL_TRY_ASSIGN(std::string schema, FindOrCreateTables(connection));
  GRIDLEVEL_TRY(
      connection.Run("SELECT set_config('search_path', $1::text, false)", {schema}).status());
  GRIDLEVEL_TRY_ASSIGN(const PgRows version,
                       connection.Run("SELECT max(version) FROM gridlevel_format"));
  GRIDLEVEL_TRY(CheckFormatVersion(version.Int8(0, 0)));
  if (version.Int8(0, 0) < kFormatVersion) {
    // A new row, since a publication refuses an update while the table has no key.
    GRIDLEVEL_TRY(RecordFormat(connection));
  }
  GRIDLEVEL_TRY(connection.Run("COMMIT").status());

  // This release works without the key, so the repair can wait for the next start.
  if (const absl::Status repaired = AddFormatKey(connection); !repaired.ok()) {
    Log(LogLevel::kWarning, "cannot give gridlevel_format its primary key",
        {{"cause", std::string(repaired.message())}});
  }
  return schema;
}

}  // namespace gridlevel
