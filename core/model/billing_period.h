// The time for which a peak is billed once, however often it is reached.

#ifndef GRIDLEVEL_CORE_MODEL_BILLING_PERIOD_H_
#define GRIDLEVEL_CORE_MODEL_BILLING_PERIOD_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/model/job.h"
#include "core/model/timebase.h"

namespace gridlevel {

struct BillingPeriod {
  enum class Length { kNone, kDay, kWeek, kMonth, kYear };

  friend bool operator==(const BillingPeriod&, const BillingPeriod&) = default;

  bool is_set() const { return length != Length::kNone; }
  // The slots that begin in the same period as this one. The period must be set.
  SlotRange Around(Slot slot, const Timebase& timebase) const;

  Length length = Length::kNone;
  int first_day = 1;  // Of a month, up to 28. A week begins on Monday, and a year on 1 January.
  std::string time_zone = "UTC";  // One that this host lacks counts as UTC.
};

// As in "none", "week" and "month from 15 in Europe/Berlin".
absl::StatusOr<BillingPeriod> ParseBillingPeriod(std::string_view text);
std::string BillingPeriodText(const BillingPeriod& period);

namespace detail {
// What was stored must open, even on a host that lacks its time zone.
absl::StatusOr<BillingPeriod> ParseStoredBillingPeriod(std::string_view text);
}  // namespace detail

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_BILLING_PERIOD_H_
