#include "server/zone/accounts.h"

#include <algorithm>
#include <utility>

#include "core/online/metered/metered_place.h"
#include "core/online/other_starts.h"
#include "server/zone/booking_table.h"
#include "server/zone/limits.h"
#include "server/zone/runs.h"

namespace gridlevel {
namespace {

PowerProfile SpareOf(const Booking& booking) {
  return detail::ExtraAt(booking.other_start(), booking.job.profile.stages(), booking.start);
}

}  // namespace

Ledger::Kind KindOfRun(const Booking& booking) {
  if (booking.is_waiting()) return &Load::planned;
  if (booking.is_exact()) return &Load::exact;
  return booking.firm ? &Load::firm : &Load::movable;
}

bool HoldsSlotsAsSpare(const Booking& booking) {
  return KindOfRun(booking) == &Load::exact && !booking.end_reported();
}

Accounts::Accounts(const Balance& balance, Slot current, Timebase timebase)
    : timebase_(timebase), balance_(balance) {
  ledger_.MoveCursor(current);
  balance_.bill_fixed_before = std::min(balance_.bill_fixed_before, current);
}

void Accounts::AddRun(const Booking& booking) {
  ChangeRun(booking, &Ledger::Add, ledger_);
  if (!metered_ledgers_.empty()) ChangeRunOnCircuits(booking, &Ledger::Add);
}

void Accounts::RemoveRun(const Booking& booking) {
  ChangeRun(booking, &Ledger::Remove, ledger_);
  if (!metered_ledgers_.empty()) ChangeRunOnCircuits(booking, &Ledger::Remove);
}

void Accounts::ChangeRunOnCircuits(const Booking& booking, Change change) {
  for (CircuitId id = booking.job.outlet.circuit; id != kZoneItself; id = tree_->parent(id)) {
    const auto found = metered_ledgers_.find(id);
    if (found != metered_ledgers_.end()) ChangeRun(booking, change, found->second);
  }
}

void Accounts::ChangeRun(const Booking& booking, Change change, Ledger& ledger) const {
  if (!booking.is_open() && booking.state != v1::STATE_DONE) return;
  if (booking.is_exact()) {
    (ledger.*change)(KindOfRun(booking), DrawnLoad(booking, timebase_), booking.start);
    if (HoldsSlotsAsSpare(booking))
      (ledger.*change)(&Load::spare, booking.job.profile, booking.start);
  } else {
    (ledger.*change)(KindOfRun(booking), booking.job.profile, booking.start);
  }
  if (booking.other_start_slots != 0)
    (ledger.*change)(&Load::spare, SpareOf(booking), booking.other_start());
}

void Accounts::CountService(const Booking& booking, int sign) {
  if (booking.state != v1::STATE_DONE) return;
  const bool best_effort = booking.request.best_effort;
  Service& service = best_effort ? balance_.best_effort_service : balance_.ordinary_service;
  service.Add(ServiceOf(booking, timebase_), sign);
}

void Accounts::BeginBy(Slot slot, const Grid& grid) {
  const Slot began = *balance_.first_release;
  if (slot >= began) return;
  balance_.first_release = slot;
  Accumulate({slot, std::min(began, ledger_.cursor())}, grid, 1);
}

void Accounts::AddRequest(const Job& job) {
  ledger_.Add(&Load::uncontrolled, job.profile, job.release);
  balance_.first_release = std::min(job.release, balance_.first_release.value_or(kEndOfTime));
}

void Accounts::RemoveRequest(const Job& job, const Grid& grid) {
  AmendPast(job.release, grid,
            [&] { ledger_.Remove(&Load::uncontrolled, job.profile, job.release); });
}

void Accounts::AmendPast(Slot from, const Grid& grid, absl::FunctionRef<void()> change) {
  const SlotRange ended{from, ledger_.cursor()};
  Accumulate(ended, grid, -1);
  change();
  Accumulate(ended, grid, 1);
}

void Accounts::AdvanceTo(Slot current, const Grid& grid) {
  if (current == ledger_.cursor()) return;
  Accumulate({ledger_.cursor(), current}, grid, 1);
  ledger_.MoveCursor(current);
  for (auto& [id, ledger] : metered_ledgers_) ledger.MoveCursor(current);
  const Slots day(timebase_.Floor(absl::UnixEpoch() + kLeastRetention).value);
  BilledPeak::Settle(SourceOfPeak(grid), current - day, balance_.settled_peak);
}

SlotRange Accounts::ChangedInLastDay(const StepSeries<Watts>& old,
                                     const StepSeries<Watts>& next) const {
  SlotRange changed{ledger_.cursor() - timebase_.Ceil(kLeastRetention), ledger_.cursor()};
  while (changed.begin < changed.end && next.At(changed.begin) == old.At(changed.begin))
    changed.begin = std::min(next.NextChange(changed.begin), old.NextChange(changed.begin));
  return changed;
}

void Accounts::KeepPaidPeak(const Grid& grid, const StepSeries<Watts>& base_load) {
  if (ChangedInLastDay(grid.base_load, base_load).length() > Slots(0))
    BilledPeak::Settle(SourceOfPeak(grid), ledger_.cursor(), balance_.settled_peak);
}

void Accounts::FollowBaseLoad(const Grid& grid, const StepSeries<Watts>& base_load) {
  if (&base_load == &grid.base_load) return;
  const SlotRange changed = ChangedInLastDay(grid.base_load, base_load);
  if (changed.begin >= changed.end) return;
  Accumulate(changed, grid, -1);
  Accumulate(changed, {.cost = grid.cost, .base_load = base_load, .price = grid.price}, 1);
}

void Accounts::FollowPrices(const StepSeries<double>& old, const StepSeries<double>& next) {
  for (Slot slot = balance_.bill_fixed_before; slot < ledger_.cursor();) {
    const Slot end = std::min({ledger_.cursor(), old.NextChange(slot), next.NextChange(slot)});
    if (old.At(slot) != next.At(slot)) balance_.bill_fixed_before = end;
    slot = end;
  }
}

void Accounts::Accumulate(SlotRange range, const Grid& grid, int sign) {
  if (sign < 0 && range.begin < range.end) {
    last_day_stale_from_ = ledger_.cursor();
    billed_peak_.ReadAgain();
  }
  if (!balance_.first_release) return;
  range.begin = std::max(range.begin, *balance_.first_release);
  Totals& totals = balance_.totals;
  ledger_.Walk(range, grid, [&](const Segment& segment) {
    const auto slots = static_cast<double>(sign * segment.slots.length().value);
    const auto cost = [&](Watts load) {
      return slots * grid.cost.SlotCost(segment.base, load, segment.price);
    };
    totals.energy_watt_slots += slots * static_cast<double>(segment.load.booked().value);
    totals.cost += cost(segment.load.booked());
    totals.uncontrolled_cost += cost(segment.load.uncontrolled);
    const Slots billed =
        segment.slots.end - std::max(segment.slots.begin, balance_.bill_fixed_before);
    if (billed <= Slots(0)) return;
    const auto bill = [&](Watts load) {
      Figures figures;
      figures.Add(billed, segment.base + load, segment.price);
      return sign * figures.Bill(timebase_);
    };
    totals.bill += bill(segment.load.booked());
    totals.uncontrolled_bill += bill(segment.load.uncontrolled);
  });
}

const std::optional<DayFigures>& Accounts::LastDay(const Grid& grid) const {
  const Slot current = ledger_.cursor();
  if (current < last_day_stale_from_) return last_day_;
  last_day_stale_from_ = current + timebase_.Ceil(absl::Minutes(1));
  last_day_.reset();
  const Slot first =
      std::max(current - timebase_.Ceil(kLeastRetention), balance_.first_release.value_or(current));
  ledger_.Walk({first, current}, grid, [&](const Segment& segment) {
    DayFigures& day = last_day_ ? *last_day_ : last_day_.emplace();
    day.controlled.Add(segment.slots.length(), segment.base + segment.load.booked(), segment.price);
    day.uncontrolled.Add(segment.slots.length(), segment.base + segment.load.uncontrolled,
                         segment.price);
  });
  return last_day_;
}

BilledPeak::Source Accounts::SourceOfPeak(const Grid& grid) const {
  return {ledger_, grid, timebase_, balance_.first_release.value_or(ledger_.cursor())};
}

std::optional<Watts> Accounts::PaidPeak(const Grid& grid) const {
  if (!grid.billing_period.is_set()) return std::nullopt;
  return billed_peak_.Read(SourceOfPeak(grid), balance_.settled_peak);
}

void Accounts::RestartPaidPeak(Slot first_retained) {
  // Of no period, so that the next reading starts afresh.
  balance_.settled_peak = {
      .slots = {Slot(-kEndOfTime.value), std::max(first_retained, kept_from_)}};
  billed_peak_.ReadAgain();
}

void Accounts::FollowMeteredCircuits(std::shared_ptr<const CircuitTree> tree,
                                     const BookingTable& bookings) {
  tree_ = std::move(tree);
  metered_ledgers_.clear();
  for (CircuitId id = 1; id < tree_->size(); ++id) {
    if (!(*tree_)[id].measured_by.empty()) metered_ledgers_[id].MoveCursor(ledger_.cursor());
  }
  if (metered_ledgers_.empty()) return;
  bookings.ForEach(
      [&](JobId, const Booking& booking) { ChangeRunOnCircuits(booking, &Ledger::Add); });
}

detail::BookedLoad Accounts::BookedOn(CircuitId metered, SlotRange slots) const {
  detail::BookedLoad booked;
  const Ledger& ledger = metered == kZoneItself ? ledger_ : metered_ledgers_.at(metered);
  ledger.Walk(slots, Grid(), [&](const Segment& segment) {
    booked.drawn.Append(segment.slots.begin, segment.load.fixed());
    booked.held.Append(segment.slots.begin, segment.load.firm + segment.load.spare);
  });
  return booked;
}

void Accounts::ForgetBefore(Slot slot) {
  kept_from_ = std::max(kept_from_, slot);
  ledger_.Forget(slot);
  for (auto& [id, ledger] : metered_ledgers_) ledger.Forget(slot);
}

bool Accounts::UpdateOverload(const Grid& grid, Overload on_circuits) {
  Overload worst = std::move(on_circuits);
  if (grid.has_capacity()) {
    ledger_.Walk({ledger_.cursor(), ledger_.end()}, grid, [&](const Segment& segment) {
      if (segment.excess() > worst.excess) worst = {segment.slots.begin, segment.excess()};
    });
  }
  const Overload before = std::exchange(balance_.overload, worst);
  return before.excess != worst.excess || before.limit != worst.limit ||
         before.meter_id != worst.meter_id;
}

}  // namespace gridlevel
