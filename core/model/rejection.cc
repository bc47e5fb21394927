#include "core/model/rejection.h"

#include <array>

namespace gridlevel {

std::string_view ReasonName(Reason reason) {
  static constexpr std::array<std::string_view, kReasonCount> kNames = {
      "missing_field",   "invalid_id",         "invalid_time",     "invalid_duration",
      "invalid_power",   "conflicting_fields", "window_too_short", "window_too_long",
      "deadline_passed", "too_late",           "too_far_ahead",    "capacity",
      "unknown_zone",    "unknown_request",    "id_in_use",        "already_started",
      "cancelled",       "too_many_requests",  "rate_limited",     "not_permitted",
      "batch_too_large", "meter_power",        "too_many_stages",  "end_before_start",
      "end_ahead",       "already_ended",      "not_metered",      "invalid_reading"};
  return kNames.at(static_cast<size_t>(reason) - 1);
}

}  // namespace gridlevel
