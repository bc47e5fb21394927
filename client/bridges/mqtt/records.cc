#include "client/bridges/mqtt/records.h"

#include <utility>

#include "client/bridges/common/database.h"
#include "core/model/status_macros.h"
#include "runtime/log/log.h"

namespace gridlevel::mqtt {
namespace {

// Each commit waits for the disk: a start that is forgotten would be made again.
constexpr bridge::DatabaseKind kRecordsDatabase{"mqtt-devices.db", 1, R"(
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  CREATE TABLE IF NOT EXISTS devices (
    scope TEXT NOT NULL, name TEXT NOT NULL, record BLOB NOT NULL, PRIMARY KEY (scope, name));
)"};

}  // namespace

Records::Records(std::unique_ptr<SQLite::Database> database, std::string scope)
    : database_(std::move(database)), scope_(std::move(scope)) {}
Records::~Records() = default;

absl::StatusOr<std::unique_ptr<Records>> Records::Open(const std::string& directory,
                                                       std::string scope) {
  GRIDLEVEL_TRY_ASSIGN(auto database, bridge::OpenDatabase(directory, kRecordsDatabase));
  return std::unique_ptr<Records>(new Records(std::move(database), std::move(scope)));
}

absl::StatusOr<std::map<std::string, Record>> Records::Load() {
  std::map<std::string, Record> records;
  try {
    SQLite::Statement rows(*database_, "SELECT name, record FROM devices WHERE scope = ?");
    rows.bind(1, scope_);
    while (rows.executeStep()) {
      const std::string name = rows.getColumn(0).getString();
      on_disk_[name] = rows.getColumn(1).getString();
      if (!records[name].ParseFromString(on_disk_[name]))
        return absl::DataLossError(database_->getFilename() + " has a damaged record of " + name);
    }
  } catch (const SQLite::Exception& error) {
    return absl::DataLossError("cannot read " + database_->getFilename() + ": " + error.what());
  }
  return records;
}

void Records::Save(const std::string& device, const Record& record) {
  std::string bytes = record.SerializeAsString();
  const auto stored = on_disk_.find(device);
  if (stored == on_disk_.end() ? bytes.empty() : stored->second == bytes) return;
  const auto write = [&] {
    SQLite::Statement row(*database_, "INSERT OR REPLACE INTO devices VALUES (?, ?, ?)");
    SQLite::bind(row, scope_, device);
    row.bind(3, bytes.data(), static_cast<int>(bytes.size()));
    row.exec();
  };
  if (Attempt(write)) on_disk_[device] = std::move(bytes);
}

bool Records::Erase(const std::string& device) {
  const auto write = [&] {
    bridge::Execute(*database_, "DELETE FROM devices WHERE scope = ? AND name = ?", scope_, device);
  };
  if (on_disk_.contains(device) && !Attempt(write)) return false;
  on_disk_.erase(device);
  return true;
}

bool Records::Attempt(const std::function<void()>& write) {
  try {
    write();
    is_failing_ = false;
  } catch (const SQLite::Exception& error) {
    if (!std::exchange(is_failing_, true))
      Log(LogLevel::kError, "cannot store the devices' bookings", {{"cause", error.what()}});
  }
  return !is_failing_;
}

}  // namespace gridlevel::mqtt
