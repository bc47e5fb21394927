// A zone's state as the bytes of server/storage/stored.proto.

#ifndef GRIDLEVEL_SERVER_ZONE_ENCODING_H_
#define GRIDLEVEL_SERVER_ZONE_ENCODING_H_

#include <optional>
#include <string>
#include <vector>

#include "core/model/timed_series.h"
#include "server/storage/store.h"
#include "server/zone/booking.h"
#include "server/zone/ledger.h"

namespace gridlevel {

// What a zone knows beyond its settings, series and bookings.
struct Progress {
  absl::Time now;
  Slot first_open;
  uint64_t trimmed_through = 0;
  std::optional<Slot> first_release;  // Where the totals begin; unset before the first request.
  Totals totals;
  Overload overload;
};

// The names of a zone's parts.
inline constexpr char kSettingsPart[] = "settings";
inline constexpr char kConfiguredPart[] = "configured";
inline constexpr char kProgressPart[] = "progress";
inline constexpr char kMemoryPart[] = "memory";
inline constexpr char kDecidedPart[] = "decided";
const char* SeriesPart(SeriesKind kind);

void AppendEvent(const Event& event, JournalEntry& entry);
absl::Status DecodeEvents(const JournalEntry& entry, absl::FunctionRef<void(const Event&)> visit);

std::string EncodeProgress(const Progress& progress);
absl::StatusOr<Progress> DecodeProgress(const std::string& data);

std::string EncodeSeries(const TimedSeries& series);
absl::StatusOr<TimedSeries> DecodeSeries(const std::string& data);

std::string EncodeDecided(const std::vector<uint64_t>& sequences);
absl::StatusOr<std::vector<uint64_t>> DecodeDecided(const std::string& data);

absl::Status Damaged(const std::string& what);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_ENCODING_H_
