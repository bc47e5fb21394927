#include "client/bridges/ocpp/history.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "client/bridges/common/database.h"
#include "core/model/status_macros.h"
#include "runtime/auth/secrets.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {
namespace {

constexpr char kHistoryFile[] = "ocpp-history.db";
constexpr int kHistoryFormat = 1;
// A power cut may lose the last visits, but no commit waits for the disk.
constexpr char kHistorySchema[] = R"(
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = NORMAL;
  CREATE TABLE IF NOT EXISTS visits (
    who TEXT NOT NULL, arrival INTEGER NOT NULL, stay_seconds INTEGER NOT NULL,
    watt_hours REAL NOT NULL, PRIMARY KEY (who, arrival)) WITHOUT ROWID;
  CREATE INDEX IF NOT EXISTS visits_by_arrival ON visits (arrival);
  CREATE TABLE IF NOT EXISTS chargers (id TEXT PRIMARY KEY) WITHOUT ROWID;
)";

constexpr int kVisitsKept = 10;
constexpr absl::Duration kKeptFor = absl::Hours(180 * 24);
// Less is a failed start, or a car that was only moved.
constexpr absl::Duration kShortestVisit = absl::Minutes(5);
constexpr double kSmallestVisitWattHours = 500;
// Asking for too much costs little, since the zone learns what share is used. Too little costs a
// pause.
constexpr double kEnergyMargin = 1.2;
// Who comes within this of a past arrival's time of day is taken to leave at that visit's.
constexpr absl::Duration kSameRoutine = absl::Hours(6);

std::vector<std::string> KeysOf(const History::Place& place) {
  std::vector<std::string> keys;
  if (!place.tag.empty())
    keys.push_back("tag " + absl::BytesToHexString(Sha256(absl::AsciiStrToUpper(place.tag))));
  keys.push_back(absl::StrCat("connector ", place.connector, " ", place.charger));
  return keys;
}

absl::Duration StayLike(absl::Time past_arrival, absl::Duration past_stay, absl::Time arrival) {
  constexpr absl::Duration kDay = absl::Hours(24);
  const absl::Duration gap = arrival - past_arrival;
  const absl::Duration later_in_day = gap - absl::Floor(gap + kDay / 2, kDay);
  const bool is_routine =
      absl::AbsDuration(later_in_day) <= kSameRoutine && past_stay - later_in_day >= kShortestVisit;
  return is_routine ? past_stay - later_in_day : past_stay;
}

void LogFailure(const SQLite::Exception& error) {
  Log(LogLevel::kError, "cannot use the history of visits", {{"cause", error.what()}});
}

}  // namespace

History::History(std::unique_ptr<SQLite::Database> database) : database_(std::move(database)) {}
History::History(History&&) noexcept = default;
History::~History() = default;

absl::StatusOr<History> History::Open(const std::string& directory) {
  GRIDLEVEL_TRY_ASSIGN(auto database, bridge::OpenDatabase(directory, {kHistoryFile, kHistoryFormat,
                                                                       kHistorySchema}));
  return History(std::move(database));
}

void History::Record(const Place& place, absl::Time arrival, absl::Time departure,
                     double watt_hours) {
  if (departure - arrival < kShortestVisit || watt_hours < kSmallestVisitWattHours) return;
  try {
    SQLite::Transaction transaction(*database_);

    for (const std::string& who : KeysOf(place)) {
      bridge::Execute(*database_, "INSERT OR REPLACE INTO visits VALUES (?, ?, ?, ?)", who,
                      absl::ToUnixSeconds(arrival), absl::ToInt64Seconds(departure - arrival),
                      watt_hours);
      bridge::Execute(*database_,
                      "DELETE FROM visits WHERE who = ?1 AND arrival NOT IN "
                      "(SELECT arrival FROM visits WHERE who = ?1 ORDER BY arrival DESC LIMIT ?2)",
                      who, kVisitsKept);
    }
    bridge::Execute(*database_, "DELETE FROM visits WHERE arrival < ?",
                    absl::ToUnixSeconds(arrival - kKeptFor));
    transaction.commit();
  } catch (const SQLite::Exception& error) {
    LogFailure(error);
  }
}

std::vector<std::string> History::Expected() const {
  std::vector<std::string> chargers;
  try {
    SQLite::Statement rows(*database_, "SELECT id FROM chargers");
    while (rows.executeStep()) chargers.push_back(rows.getColumn(0).getString());
  } catch (const SQLite::Exception& error) {
    LogFailure(error);
  }
  return chargers;
}

void History::SetExpected(const std::string& charger, bool expected) {
  try {
    SQLite::Statement change(*database_, expected ? "INSERT OR IGNORE INTO chargers VALUES (?)"
                                                  : "DELETE FROM chargers WHERE id = ?");
    change.bind(1, charger);
    change.exec();
  } catch (const SQLite::Exception& error) {
    LogFailure(error);
  }
}

std::optional<Guess> History::GuessFor(const Place& place, absl::Time arrival) const {
  try {
    for (const std::string& who : KeysOf(place)) {
      SQLite::Statement rows(*database_,
                             "SELECT arrival, stay_seconds, watt_hours FROM visits WHERE who = ?");
      rows.bind(1, who);
      std::vector<absl::Duration> stays;
      double most = 0;
      while (rows.executeStep()) {
        stays.push_back(StayLike(absl::FromUnixSeconds(rows.getColumn(0).getInt64()),
                                 absl::Seconds(rows.getColumn(1).getInt64()), arrival));
        most = std::max(most, rows.getColumn(2).getDouble());
      }
      if (stays.empty()) continue;
      std::ranges::sort(stays);
      return Guess{most * kEnergyMargin, stays[(stays.size() - 1) / 2]};
    }
  } catch (const SQLite::Exception& error) {
    LogFailure(error);
  }
  return std::nullopt;
}

}  // namespace gridlevel::ocpp
