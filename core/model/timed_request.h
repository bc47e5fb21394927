// A request in clock time, as a meter or a file states it, and its rounding to slots.

#ifndef GRIDLEVEL_CORE_MODEL_TIMED_REQUEST_H_
#define GRIDLEVEL_CORE_MODEL_TIMED_REQUEST_H_

#include <variant>

#include "absl/container/inlined_vector.h"
#include "absl/time/time.h"
#include "core/model/job.h"
#include "core/model/timebase.h"

namespace gridlevel {

inline constexpr size_t kMaxStages = 1440;

struct TimedStage {
  friend bool operator==(const TimedStage&, const TimedStage&) = default;

  absl::Duration duration;
  Watts power;
};

using TimedStages = absl::InlinedVector<TimedStage, 1>;

struct TimedRequest {
  friend bool operator==(const TimedRequest&, const TimedRequest&) = default;

  absl::Duration duration() const;

  absl::Time release;
  absl::Time deadline;
  TimedStages stages;
  bool best_effort = false;    // It takes what it can get.
  Phases phases = kAllPhases;  // Its meter's terminals that it draws on.
};

// The stage that delivers `watt_hours` at `power`, to the millisecond.
TimedStage StageForEnergy(double watt_hours, Watts power);

std::optional<Rejection> CheckStages(const TimedStages& stages, const Timebase& timebase);

// Rounds the duration up. A slot that holds several stages books their mean power. The stages must
// pass CheckStages.
PowerProfile ToProfile(const TimedStages& stages, const Timebase& timebase);

// Rounds the release up, the deadline down and the duration up, so that every start of the job
// serves the request. The job of a best-effort request may be longer than its window, which may
// even hold no slot.
std::variant<Job, Rejection> ToJob(const TimedRequest& request, const Timebase& timebase);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_TIMED_REQUEST_H_
