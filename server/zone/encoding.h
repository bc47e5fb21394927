// A zone's state as the bytes of server/storage/stored.proto.

#ifndef GRIDLEVEL_SERVER_ZONE_ENCODING_H_
#define GRIDLEVEL_SERVER_ZONE_ENCODING_H_

#include <optional>
#include <string>
#include <vector>

#include "core/model/timed_series.h"
#include "server/storage/store.h"
#include "server/zone/accounts.h"
#include "server/zone/booking.h"

namespace gridlevel {

// What is stored of a zone beyond its settings, series and bookings.
struct Progress {
  friend bool operator==(const Progress&, const Progress&) = default;

  absl::Time now;
  Slot first_open;
  uint64_t trimmed_through = 0;
  Balance balance;
  bool has_service = true;  // Format 1 has none.
};

void AppendEvent(const Event& event, JournalEntry& entry);
absl::Status DecodeEvents(const JournalEntry& entry, absl::FunctionRef<void(const Event&)> visit);

std::string EncodeProgress(const Progress& progress);
absl::StatusOr<Progress> DecodeProgress(const std::string& data);

std::string EncodeDecided(const std::vector<uint64_t>& sequences);
absl::StatusOr<std::vector<uint64_t>> DecodeDecided(const std::string& data);

absl::Status Damaged(const std::string& what);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_ENCODING_H_
