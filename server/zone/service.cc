#include "server/zone/service.h"

#include <algorithm>

#include "server/zone/runs.h"

namespace gridlevel {
namespace {

double WattHours(const TimedStages& stages) {
  double joules = 0;
  for (const TimedStage& stage : stages)
    joules += absl::ToDoubleSeconds(stage.duration) * static_cast<double>(stage.power.value);
  return joules / 3600;
}

}  // namespace

void Service::Add(const Service& other, int sign) {
  asked_watt_hours += sign * other.asked_watt_hours;
  delivered_watt_hours += sign * other.delivered_watt_hours;
  full += sign * other.full;
  cut_short += sign * other.cut_short;
  empty += sign * other.empty;
  wait_seconds += sign * other.wait_seconds;
}

Service ServiceOf(const Booking& booking, const Timebase& timebase) {
  const absl::Duration wait = StartTime(booking, timebase) - ReleaseTime(booking, timebase);
  Service service{.asked_watt_hours = WattHours(booking.request.stages),
                  .delivered_watt_hours = WattHours(StagesOfRun(booking, timebase)),
                  .wait_seconds = std::max(0.0, absl::ToDoubleSeconds(wait))};
  // Its start and end are rounded to the second.
  const absl::Duration ran = EndTime(booking, timebase) - StartTime(booking, timebase);
  const bool ran_in_full = booking.has_run() && ran + absl::Seconds(1) > booking.request.duration();
  if (ran_in_full || booking.ending == v1::ENDING_FINISHED) {
    service.full = 1;
  } else {
    (booking.has_run() ? service.cut_short : service.empty) = 1;
  }
  return service;
}

}  // namespace gridlevel
