// Why a request was turned down.

#ifndef GRIDLEVEL_CORE_MODEL_REJECTION_H_
#define GRIDLEVEL_CORE_MODEL_REJECTION_H_

#include <optional>
#include <string>
#include <string_view>

#include "core/model/outlet.h"
#include "core/model/units.h"

namespace gridlevel {

// The numbers are those of gridlevel.v1.Reason, where each is explained.
enum class Reason {
  kMissingField = 1,
  kInvalidId = 2,
  kInvalidTime = 3,
  kInvalidDuration = 4,
  kInvalidPower = 5,
  kConflictingFields = 6,
  kWindowTooShort = 7,
  kWindowTooLong = 8,
  kDeadlinePassed = 9,
  kTooLate = 10,
  kTooFarAhead = 11,
  kCapacity = 12,
  kUnknownZone = 13,
  kUnknownRequest = 14,
  kIdInUse = 15,
  kAlreadyStarted = 16,
  kCancelled = 17,
  kTooManyRequests = 18,
  kRateLimited = 19,
  kNotPermitted = 20,
  kBatchTooLarge = 21,
  kMeterPower = 22,
  kTooManyStages = 23,
  kEndBeforeStart = 24,
  kEndAhead = 25,
  kAlreadyEnded = 26,
  kNotMetered = 27,
  kInvalidReading = 28,
};
inline constexpr int kReasonCount = 28;

// A stable name in snake case, for JSON and metric labels.
std::string_view ReasonName(Reason reason);

struct Rejection {
  Reason reason;
  std::string message;
  // Set when a later deadline is all that the request lacks.
  std::optional<Slot> earliest_deadline;
  LimitName limit{};  // For kCapacity: the one that is most in the way.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_REJECTION_H_
