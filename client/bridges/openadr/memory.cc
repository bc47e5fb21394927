#include "client/bridges/openadr/memory.h"

#include "client/bridges/common/database.h"
#include "core/model/status_macros.h"
#include "runtime/auth/secrets.h"

namespace gridlevel::openadr {
namespace {

constexpr bridge::DatabaseKind kMemoryDatabase{"openadr.db", 1, R"(
  CREATE TABLE IF NOT EXISTS seeds (scope TEXT PRIMARY KEY, seed TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS prices (
    scope TEXT NOT NULL, layer TEXT NOT NULL, seconds INTEGER NOT NULL, nanos INTEGER NOT NULL, value REAL,
    PRIMARY KEY (scope, layer, seconds, nanos)) WITHOUT ROWID;
)"};

constexpr std::pair<const char*, TimedSeries PriceLayers::*> kLayers[] = {
    {"written", &PriceLayers::written},
    {"writing", &PriceLayers::writing},
    {"beneath", &PriceLayers::beneath}};

}  // namespace

Memory::Memory(std::unique_ptr<SQLite::Database> database, std::string scope)
    : database_(std::move(database)), scope_(std::move(scope)) {}
Memory::Memory(Memory&&) noexcept = default;
Memory::~Memory() = default;

absl::StatusOr<Memory> Memory::Open(const std::string& directory, std::string scope) {
  GRIDLEVEL_TRY_ASSIGN(auto database, bridge::OpenDatabase(directory, kMemoryDatabase));
  Memory memory(std::move(database), std::move(scope));
  try {
    memory.Load();
  } catch (const SQLite::Exception& error) {
    return absl::UnavailableError("cannot read " + memory.database_->getFilename() + ": " +
                                  error.what());
  }
  return memory;
}

void Memory::Load() {
  bridge::Execute(*database_, "INSERT OR IGNORE INTO seeds VALUES (?, ?)", scope_, NewSecret());
  SQLite::Statement seed(*database_, "SELECT seed FROM seeds WHERE scope = ?");
  seed.bind(1, scope_);
  seed.executeStep();
  seed_ = seed.getColumn(0).getString();

  SQLite::Statement rows(
      *database_,
      "SELECT layer, seconds, nanos, value FROM prices WHERE scope = ? ORDER BY seconds, nanos");
  rows.bind(1, scope_);
  while (rows.executeStep()) {
    TimedPoint point{absl::FromUnixSeconds(rows.getColumn(1).getInt64()) +
                     absl::Nanoseconds(rows.getColumn(2).getInt64())};
    if (!rows.isColumnNull(3)) point.value = rows.getColumn(3).getDouble();
    for (const auto& [name, layer] : kLayers) {
      if (rows.getColumn(0).getString() == name) (prices_.*layer).push_back(point);
    }
  }
}

absl::Status Memory::SetPrices(const PriceLayers& prices) {
  if (prices == prices_) return absl::OkStatus();
  try {
    SQLite::Transaction transaction(*database_);
    bridge::Execute(*database_, "DELETE FROM prices WHERE scope = ?", scope_);
    SQLite::Statement row(*database_, "INSERT INTO prices VALUES (?, ?, ?, ?, ?)");
    for (const auto& [name, layer] : kLayers) {
      for (const auto& [time, value] : prices.*layer) {
        const timespec parts = absl::ToTimespec(time);
        row.reset();
        SQLite::bind(row, scope_, name, int64_t{parts.tv_sec}, int64_t{parts.tv_nsec});
        value ? row.bind(5, *value) : row.bind(5);
        row.exec();
      }
    }
    transaction.commit();
  } catch (const SQLite::Exception& error) {
    return absl::UnavailableError("cannot write " + database_->getFilename() + ": " + error.what());
  }
  prices_ = prices;
  return absl::OkStatus();
}

}  // namespace gridlevel::openadr
