// What cards and connectors have done before, and so what the next car probably needs; and which
// chargers were there.
//
// It is kept in SQLite. A failed read or write is logged, and only makes for a worse guess.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_HISTORY_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_HISTORY_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace SQLite {
class Database;
}

namespace gridlevel::ocpp {

struct Guess {
  double watt_hours;
  absl::Duration stay;
};

class History {
 public:
  struct Place {
    std::string charger;
    int connector;
    std::string tag;  // May be empty. Only its digest is stored.
  };

  static absl::StatusOr<History> Open(const std::string& directory);
  History(History&&) noexcept;
  ~History();

  void Record(const Place& place, absl::Time arrival, absl::Time departure, double watt_hours);
  // By the tag's visits, or else by the connector's.
  std::optional<Guess> GuessFor(const Place& place, absl::Time arrival) const;

  // The chargers that should come back after a restart.
  std::vector<std::string> Expected() const;
  void SetExpected(const std::string& charger, bool expected);

 private:
  explicit History(std::unique_ptr<SQLite::Database> database);

  std::unique_ptr<SQLite::Database> database_;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_HISTORY_H_
