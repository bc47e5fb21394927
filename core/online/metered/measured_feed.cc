#include "core/online/metered/measured_feed.h"

#include <utility>

namespace gridlevel {

MeasuredFeed::MeasuredFeed(const Metering& metering, const Timebase& timebase, Scheduler& scheduler)
    : metering_(metering),
      timebase_(timebase),
      scheduler_(scheduler),
      stated_(scheduler.grid()),
      place_(timebase),
      told_before_(RememberedBefore(scheduler.first_open(), timebase).begin) {
  place_.set_options(metering.options);
}

void MeasuredFeed::BeginSlot(Slot slot, absl::FunctionRef<void()> follow) {
  const absl::Time now = timebase_.Begin(slot);
  if (place_.IsDue(now)) Renew(now, follow);
  const auto no_bookings = [](SlotRange) { return detail::BookedLoad(); };
  const SlotRange ended{std::exchange(told_before_, slot), slot};
  for (const std::vector<Reading>& readings : ReportsOf(metering_.load, ended, timebase_)) {
    place_.Take({readings, /*other_load_only=*/true}, {now, stated_.base_load, no_bookings});
    if (place_.IsDueAfterReport(now)) Renew(now, follow);
  }
}

void MeasuredFeed::BeforeClosing(Slot slot, absl::FunctionRef<void()> follow) {
  const absl::Time now = timebase_.Begin(slot);
  if (place_.IsDueBeforeClosing(slot, now)) Renew(now, follow);
}

void MeasuredFeed::Renew(absl::Time now, absl::FunctionRef<void()> follow) {
  const detail::MeteredPlace::Needs needs{.reserve = stated_.has_capacity(), .past = false};
  scheduler_.SetForecast(
      detail::Corrected(stated_, {{kZoneItself, place_.Renew(now, stated_.base_load, needs)}}));
  follow();
}

}  // namespace gridlevel
