#include "server/zone/billed_peak.h"

#include <algorithm>

namespace gridlevel {
namespace {

Slot PeriodBegin(const BilledPeak::Source& source) {
  return source.grid.billing_period.Around(source.ledger.cursor(), source.timebase).begin;
}

// Unless `peak` is of the present period, it starts afresh from where that ends.
SettledPeak Extended(const BilledPeak::Source& source, std::optional<SettledPeak> peak, Slot end) {
  const Slot begin = PeriodBegin(source);
  if (!peak || peak->slots.begin != begin)
    peak = {.slots = {begin, peak ? std::max(begin, peak->slots.end) : begin}};
  const SlotRange added{std::max(peak->slots.end, source.first_counted), end};
  source.ledger.Walk(added, source.grid, [&](const Segment& segment) {
    peak->watts = std::max(peak->watts, segment.base + segment.load.booked());
  });
  peak->slots.end = std::max(peak->slots.end, end);
  return *peak;
}

}  // namespace

void BilledPeak::Settle(const Source& source, Slot end, std::optional<SettledPeak>& settled) {
  if (source.grid.billing_period.is_set()) settled = Extended(source, settled, end);
}

Watts BilledPeak::Read(const Source& source, const std::optional<SettledPeak>& settled) {
  known_ = Extended(source, known_ ? known_ : settled, source.ledger.cursor());
  return known_->watts;
}

}  // namespace gridlevel
