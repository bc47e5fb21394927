// What a server refuses. docs/limits.md explains each.

#ifndef GRIDLEVEL_SERVER_ZONE_LIMITS_H_
#define GRIDLEVEL_SERVER_ZONE_LIMITS_H_

#include <cstdint>

#include "absl/time/time.h"
#include "core/model/grid.h"
#include "core/model/input_limits.h"
#include "core/model/job.h"

namespace gridlevel {

inline constexpr int kMaxBatch = 1000;
inline constexpr int kMaxMessageBytes = 4 << 20;
inline constexpr int kMaxPageSize = 1000;
inline constexpr int kMaxLoadSlots = 10'000;
inline constexpr int kMaxStoredSeriesPoints = 100'000;
// For the series of circuits and of named sources, which are stored and unrolled together.
inline constexpr int kMaxFurtherSeries = 256;
inline constexpr int kMaxFurtherSeriesPoints = 200'000;
inline constexpr int kMaxRepeatingSeries = 32;
// A start may be reported this late, and the distance from hindsight looks as far back.
inline constexpr absl::Duration kLeastRetention = absl::Hours(24);
// The scheduler's work grows with a window's slots, and its memory with how far ahead they lie.
inline constexpr Slots kMaxWindowSlots{200'000};
inline constexpr Slots kMaxAheadSlots{1'000'000};

struct Limits {
  absl::Duration window = absl::Hours(24 * 14);
  absl::Duration ahead = absl::Hours(24 * 35);
  Watts power = kMaxPower;
  int64_t open_requests_per_meter = 10'000;
  int64_t requests_per_zone = 10'000'000;  // Retained ones too: they are all in memory.
  int64_t requests_per_meter = 200'000;    // Its open ones anew each day, for over two weeks.
  // A retained stage takes about 60 bytes, so these are 60 MB and 300 MB.
  int64_t stages_per_meter = 1'000'000;
  int64_t stages_per_zone = 5'000'000;
  int64_t work_per_meter = 10'000'000;  // To move its bookings: some tens of milliseconds.
  Watts power_per_meter = kUnlimited;   // Only the operator knows what a meter's wiring carries.
  int64_t commands_per_second = 100;    // For each meter.
  int64_t command_burst = 10'000;
  int64_t queued_commands = 100'000;  // For each zone.
  int64_t streams = 50'000;
  int64_t streams_per_meter = 100;  // It needs one, but a lost one lingers until its keepalive.
  int64_t zones = 10'000;
  int64_t solves = 2;
  absl::Duration solve_time = absl::Minutes(5);
};

// What one meter or concentrator may take of a limit that it shares with others: half, rounded up.
constexpr int64_t ShareOf(int64_t limit) { return limit - limit / 2; }

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_LIMITS_H_
