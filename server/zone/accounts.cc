#include "server/zone/accounts.h"

#include <algorithm>
#include <utility>

#include "core/online/other_starts.h"

namespace gridlevel {
namespace {

bool HasRun(const Booking& booking) { return booking.is_open() || booking.state == v1::STATE_DONE; }

Ledger::Kind KindOf(const Booking& booking) { return booking.firm ? &Load::firm : &Load::movable; }

PowerProfile SpareOf(const Booking& booking) {
  return detail::ExtraAt(booking.other_start(), booking.job.profile.stages(), booking.start);
}

}  // namespace

Accounts::Accounts(const Balance& balance, Slot current) : balance_(balance) {
  ledger_.MoveCursor(current);
}

void Accounts::AddRun(const Booking& booking) {
  if (!HasRun(booking)) return;
  ledger_.Add(KindOf(booking), booking.job.profile, booking.start);
  if (booking.other_start_slots != 0)
    ledger_.Add(&Load::spare, SpareOf(booking), booking.other_start());
}

void Accounts::RemoveRun(const Booking& booking) {
  if (!HasRun(booking)) return;
  ledger_.Remove(KindOf(booking), booking.job.profile, booking.start);
  if (booking.other_start_slots != 0)
    ledger_.Remove(&Load::spare, SpareOf(booking), booking.other_start());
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
    totals.energy_watt_slots += slots * static_cast<double>(segment.load.scheduled().value);
    totals.cost += cost(segment.load.scheduled());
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
