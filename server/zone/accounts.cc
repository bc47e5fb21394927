#include "server/zone/accounts.h"

#include <algorithm>
#include <utility>

#include "core/online/other_starts.h"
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
}

void Accounts::AddRun(const Booking& booking) { ChangeRun(booking, &Ledger::Add); }

void Accounts::RemoveRun(const Booking& booking) { ChangeRun(booking, &Ledger::Remove); }

void Accounts::ChangeRun(const Booking& booking,
                         void (Ledger::*change)(Ledger::Kind, const PowerProfile&, Slot)) {
  if (!booking.is_open() && booking.state != v1::STATE_DONE) return;
  if (booking.is_exact()) {
    (ledger_.*change)(KindOfRun(booking), DrawnLoad(booking, timebase_), booking.start);
    if (HoldsSlotsAsSpare(booking))
      (ledger_.*change)(&Load::spare, booking.job.profile, booking.start);
  } else {
    (ledger_.*change)(KindOfRun(booking), booking.job.profile, booking.start);
  }
  if (booking.other_start_slots != 0)
    (ledger_.*change)(&Load::spare, SpareOf(booking), booking.other_start());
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
}

void Accounts::Accumulate(SlotRange range, const Grid& grid, int sign) {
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
  });
}

bool Accounts::UpdateOverload(const Grid& grid) {
  Overload worst;
  if (grid.has_capacity()) {
    ledger_.Walk({ledger_.cursor(), ledger_.end()}, grid, [&](const Segment& segment) {
      if (segment.excess() > worst.excess) worst = {segment.slots.begin, segment.excess()};
    });
  }
  return std::exchange(balance_.overload, worst).excess != worst.excess;
}

}  // namespace gridlevel
