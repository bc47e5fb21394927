// What the OpenADR bridge keeps through a restart. A zone's prices have no sources, so only the
// bridge can know which are an event's, and what to put back when that is cancelled.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_MEMORY_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_MEMORY_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "core/model/timed_series.h"

namespace SQLite {
class Database;
}

namespace gridlevel::openadr {

struct PriceLayers {
  bool operator==(const PriceLayers&) const = default;

  TimedSeries written;  // What the bridge has put into the zone.
  TimedSeries writing;  // What it was about to, and so may have.
  TimedSeries beneath;  // The zone's own prices at those times.
};

class Memory {
 public:
  // `scope` keeps apart the bridges that share a directory.
  static absl::StatusOr<Memory> Open(const std::string& directory, std::string scope);
  Memory(Memory&&) noexcept;
  ~Memory();

  // This site's own, so that sites shift their events differently.
  const std::string& seed() const { return seed_; }
  const PriceLayers& prices() const { return prices_; }
  absl::Status SetPrices(const PriceLayers& prices);

 private:
  Memory(std::unique_ptr<SQLite::Database> database, std::string scope);

  void Load();

  std::unique_ptr<SQLite::Database> database_;
  std::string scope_;
  std::string seed_;
  PriceLayers prices_;
};

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_MEMORY_H_
