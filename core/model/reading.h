// What a meter says of the load that passes through it.

#ifndef GRIDLEVEL_CORE_MODEL_READING_H_
#define GRIDLEVEL_CORE_MODEL_READING_H_

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "absl/time/time.h"
#include "core/model/rejection.h"
#include "core/model/step_series.h"
#include "core/model/timebase.h"

namespace gridlevel {

inline constexpr size_t kMaxReadingsPerReport = 1000;
// How much a metered place remembers.
inline constexpr absl::Duration kReadingsKept = absl::Hours(24 * 28);

// A power, or energy counters, or both.
struct Reading {
  absl::Time time;
  std::optional<double> watts;  // Negative for export.
  absl::Duration period;        // If set, `watts` is the mean over this long before `time`.
  // Each only rises, until it is reset. A meter that never exports has only the first.
  std::optional<double> import_watt_hours;
  double export_watt_hours = 0;
};

// What is wrong with a report that comes at `now`.
std::optional<Rejection> CheckReadings(std::span<const Reading> readings, absl::Time now,
                                       const Timebase& timebase);

struct MeteringOptions {
  friend bool operator==(const MeteringOptions&, const MeteringOptions&) = default;

  // The reserve covers this share of the forecast's past errors: 0 to 1. More turns much load away
  // for little safety, since a slot is seldom full when the forecast errs.
  double reserve_quantile = 0.9;
  // Readings have stopped once the last is this old. It lets one in every 15 minutes come late.
  absl::Duration timeout = absl::Minutes(20);
  // The load for which room is kept then, and until a day is known. Zero stands for the highest of
  // the last week.
  Watts fallback_load;
};

absl::Status CheckMeteringOptions(const MeteringOptions& options);

// The load besides the requests' in each slot, where a file knows it.
using MeasuredLoad = StepSeries<std::optional<Watts>>;

// The readings that tell those slots, each as it ends, in reports of the most that one may hold.
std::vector<std::vector<Reading>> ReportsOf(const MeasuredLoad& load, SlotRange slots,
                                            const Timebase& timebase);
// The slots before `first` whose readings a zone would remember.
SlotRange RememberedBefore(Slot first, const Timebase& timebase);
// Long enough for one reading in each slot.
absl::Duration TimeoutForSlots(const Timebase& timebase);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_READING_H_
