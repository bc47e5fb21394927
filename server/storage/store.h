// Durable storage for zones. A zone is a few named parts and a journal of its events; the store
// knows nothing of what the bytes mean. All methods are thread-safe.

#ifndef GRIDLEVEL_SERVER_STORAGE_STORE_H_
#define GRIDLEVEL_SERVER_STORAGE_STORE_H_

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace gridlevel {

inline constexpr int kFormatVersion = 3;

using ZoneParts = std::map<std::string, std::string>;

struct JournalEntry {
  friend bool operator==(const JournalEntry&, const JournalEntry&) = default;

  uint64_t first_sequence = 0;
  uint64_t last_sequence = 0;
  std::string data;
};

struct ZoneWrite {
  bool empty() const { return parts.empty() && entries.empty() && trim_through == 0; }

  std::string zone;
  int64_t epoch = 0;  // From Store::BeginEpoch().
  ZoneParts parts;    // Replace those of the same name.
  std::vector<JournalEntry> entries;
  uint64_t trim_through = 0;  // Entries that end at or before this sequence are deleted.
};

class Store {
 public:
  using PartsVisitor = absl::FunctionRef<absl::Status(ZoneParts)>;
  using EntryVisitor = absl::FunctionRef<absl::Status(JournalEntry)>;

  virtual ~Store() = default;

  // In byte order.
  virtual absl::StatusOr<std::vector<std::string>> ListZones() = 0;

  // Creates the zone with everything in `contents`, or fails with ALREADY_EXISTS.
  virtual absl::Status CreateZone(const ZoneWrite& contents) = 0;
  virtual absl::Status DeleteZone(const std::string& zone, int64_t epoch) = 0;

  // Called before a zone is loaded for writing. Returns the epoch that its writes must carry, and
  // makes every write of an earlier epoch fail, even one that is already under way.
  virtual absl::StatusOr<int64_t> BeginEpoch(const std::string& zone) = 0;

  // Returns once the writes would survive a power cut. Each zone's write is atomic. The result
  // names the zones whose epoch is stale: nothing of theirs was written. After an error the outcome
  // is unknown, and nothing may be believed until Recover() succeeds.
  virtual absl::StatusOr<std::vector<std::string>> Commit(std::span<const ZoneWrite> writes) = 0;

  // Succeeds once writing works again and all that can be read is durable.
  virtual absl::Status Recover() = 0;

  // One consistent view: the parts, then the whole journal in order.
  virtual absl::Status ReadZone(const std::string& zone, PartsVisitor parts,
                                EntryVisitor entry) = 0;

  // Up to `limit` entries in order, from the first that ends after `after_sequence`.
  virtual absl::StatusOr<std::vector<JournalEntry>> ReadJournal(const std::string& zone,
                                                                uint64_t after_sequence,
                                                                int limit) = 0;
};

// Each older format is a part of the present one, so opening it only raises its version. That keeps
// older releases from misreading what is stored next.
absl::Status CheckFormatVersion(int64_t stored_version);
absl::Status ZoneExists(const std::string& zone);

// Stored beside each value, since a database notices damage only to its own structure.
int64_t Checksum(const std::string& data);
absl::Status VerifyChecksum(const std::string& zone, const std::string& data, int64_t checksum);

// Fails if events are missing between `last_sequence` and `entry`.
absl::Status CheckFollows(const std::string& zone, uint64_t last_sequence,
                          const JournalEntry& entry);

// Everything that a zone has stored.
absl::StatusOr<ZoneWrite> ReadWholeZone(Store& store, const std::string& zone);

// Copies every zone, each in one step, and reads it back. A zone that `to` holds already must be
// identical, so an interrupted copy can be run again. Returns the number of zones.
absl::StatusOr<size_t> CopyZones(Store& from, Store& to);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_STORE_H_
