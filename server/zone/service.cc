#include "server/zone/service.h"

#include <algorithm>

#include "server/zone/runs.h"

namespace gridlevel {

void Service::Add(const Service& other, int sign) {
  asked_watt_hours += sign * other.asked_watt_hours;
  delivered_watt_hours += sign * other.delivered_watt_hours;
  full += sign * other.full;
  cut_short += sign * other.cut_short;
  empty += sign * other.empty;
  wait_seconds += sign * other.wait_seconds;
}

Service ServiceOf(const Booking& booking, const Timebase& timebase) {
  const absl::Time start = StartTime(booking, timebase);
  Service service;
  service.wait_seconds =
      std::max(0.0, absl::ToDoubleSeconds(start - ReleaseTime(booking, timebase)));
  // The time that it ran, less the stages so far.
  double seconds =
      booking.has_run() ? absl::ToDoubleSeconds(EndTime(booking, timebase) - start) : 0;
  for (const TimedStage& stage : booking.request.stages) {
    const double asked = absl::ToDoubleSeconds(stage.duration);
    const auto watts = static_cast<double>(stage.power.value);
    service.asked_watt_hours += watts * asked / 3600;
    service.delivered_watt_hours += watts * std::clamp(seconds, 0.0, asked) / 3600;
    seconds -= asked;
  }
  // Its start and end are rounded to the second.
  const bool ran_in_full = booking.has_run() && seconds > -1;
  if (ran_in_full || booking.ending == v1::ENDING_FINISHED) {
    service.full = 1;
  } else {
    (booking.has_run() ? service.cut_short : service.empty) = 1;
  }
  return service;
}

}  // namespace gridlevel
