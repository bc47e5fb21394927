// What a zone's bookings add up to: the load in each slot, the energy and cost of the slots that
// have ended, the service, and the worst overload ahead.

#ifndef GRIDLEVEL_SERVER_ZONE_ACCOUNTS_H_
#define GRIDLEVEL_SERVER_ZONE_ACCOUNTS_H_

#include <map>
#include <memory>
#include <optional>

#include "absl/functional/function_ref.h"
#include "core/model/circuit_tree.h"
#include "core/model/figures.h"
#include "server/zone/billed_peak.h"
#include "server/zone/booking.h"
#include "server/zone/ledger.h"
#include "server/zone/service.h"

namespace gridlevel {

class BookingTable;
namespace detail {
struct BookedLoad;
}

struct Totals {
  friend bool operator==(const Totals&, const Totals&) = default;

  double energy_watt_slots = 0;
  double cost = 0;
  double uncontrolled_cost = 0;
  double bill = 0;
  double uncontrolled_bill = 0;
};

// The part of the accounts that is stored, since the bookings alone do not give it.
struct Balance {
  friend bool operator==(const Balance&, const Balance&) = default;

  std::optional<Slot> first_release;  // Where the totals begin; unset before the first request.
  Totals totals;
  Overload overload;  // As last reported.
  Service ordinary_service;
  Service best_effort_service;
  // Earlier slots were billed at prices that are no longer known, so their bill is not corrected.
  Slot bill_fixed_before = kEndOfTime;
  std::optional<SettledPeak> settled_peak;
};

struct DayFigures {
  Figures controlled;
  Figures uncontrolled;
};

Ledger::Kind KindOfRun(const Booking& booking);
bool HoldsSlotsAsSpare(const Booking& booking);

class Accounts {
 public:
  Accounts() = default;
  Accounts(const Balance& balance, Slot current, Timebase timebase = Timebase());

  const Balance& balance() const { return balance_; }
  const Ledger& ledger() const { return ledger_; }

  // A booking counts twice: its run where it is booked, and its request where it would have run
  // without control. A cancelled booking has no run. In slots that have ended, use AmendPast().
  void AddRun(const Booking& booking);
  void RemoveRun(const Booking& booking);
  void AddRequest(const Job& job);
  void RemoveRequest(const Job& job, const Grid& grid);

  // Enters what a booking that is done asked for and got, times `sign`.
  void CountService(const Booking& booking, int sign);

  // Makes the totals reach back to `slot`, for a start reported before the first request's release.
  void BeginBy(Slot slot, const Grid& grid);
  // Calls `change`, and corrects the totals for what it does to ended slots from `from` on.
  void AmendPast(Slot from, const Grid& grid, absl::FunctionRef<void()> change);

  // Adds the slots that have ended to the totals.
  void AdvanceTo(Slot current, const Grid& grid);
  // Corrects the last day's totals, where `base_load` differs from the grid's.
  void FollowBaseLoad(const Grid& grid, const StepSeries<Watts>& base_load);
  void FollowPrices(const StepSeries<double>& old, const StepSeries<double>& next);

  // Finds the worst overload from the current slot on, and returns whether its size or its limit
  // has changed.
  bool UpdateOverload(const Grid& grid, Overload on_circuits);

  // Of the slots that ended in the last 24 hours, if any. With short slots, it may be a minute old.
  const std::optional<DayFigures>& LastDay(const Grid& grid) const;

  // The highest load of the slots that have ended in the grid's billing period, if it has one.
  std::optional<Watts> PaidPeak(const Grid& grid) const;
  // For another billing period, whose peak is then read from the bookings that are retained.
  void RestartPaidPeak(Slot first_retained);
  // Before an operator's base load replaces the grid's: it changes no peak that has been.
  void KeepPaidPeak(const Grid& grid, const StepSeries<Watts>& base_load);

  // Each metered circuit gets a ledger of its own, to take the bookings off late readings too.
  void FollowMeteredCircuits(std::shared_ptr<const CircuitTree> tree, const BookingTable& bookings);
  detail::BookedLoad BookedOn(CircuitId metered, SlotRange slots) const;

  void ForgetBefore(Slot slot);

 private:
  // Adds the range's energy and costs, times `sign`, to the totals.
  void Accumulate(SlotRange range, const Grid& grid, int sign);

  // From the first difference on.
  SlotRange ChangedInLastDay(const StepSeries<Watts>& old, const StepSeries<Watts>& next) const;
  BilledPeak::Source SourceOfPeak(const Grid& grid) const;

  using Change = void (Ledger::*)(Ledger::Kind, const PowerProfile&, Slot);
  void ChangeRun(const Booking& booking, Change change, Ledger& ledger) const;
  void ChangeRunOnCircuits(const Booking& booking, Change change);

  Timebase timebase_ = Timebase();
  Balance balance_;
  Ledger ledger_;  // Its cursor is the current slot.
  Slot kept_from_{-kEndOfTime.value};
  std::shared_ptr<const CircuitTree> tree_;
  std::map<CircuitId, Ledger> metered_ledgers_;
  mutable BilledPeak billed_peak_;
  mutable std::optional<DayFigures> last_day_;
  mutable Slot last_day_stale_from_{-kEndOfTime.value};
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_ACCOUNTS_H_
