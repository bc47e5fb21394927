// A zone: a deterministic state machine with one writer. Commands and time go in; numbered events
// and a write for the store come out. Nobody may hear of an outcome before that write is committed,
// and a zone whose write failed must be thrown away and loaded again.
//
// The zone only takes commands and time. Each fact has one owner among its parts: the movable
// starts and the first open slot are the Scheduler's, what was promised is in Bookings, what that
// adds up to is in Accounts, what it is scheduled around is in Site, and what is stored is in
// ZoneRecord. Its methods are in zone.cc, meter_commands.cc, endings.cc, site_commands.cc and
// time.cc.

#ifndef GRIDLEVEL_SERVER_ZONE_ZONE_H_
#define GRIDLEVEL_SERVER_ZONE_ZONE_H_

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "core/model/ending.h"
#include "core/online/scheduler.h"
#include "server/storage/store.h"
#include "server/zone/accounts.h"
#include "server/zone/bookings.h"
#include "server/zone/change_notes.h"
#include "server/zone/limits.h"
#include "server/zone/record.h"
#include "server/zone/settings.h"
#include "server/zone/site.h"

namespace gridlevel {

namespace detail {
struct BestEffortRun;
}

enum class ClockKind {
  kReal,    // Time that the zone missed is an outage: starts stay where meters last heard of them.
  kManual,  // Time that is skipped is lived through, slot by slot.
};

class Zone {
 public:
  using Outcome = std::variant<const Booking*, Rejection>;
  struct ReadingsTaken {
    std::string circuit;
    int64_t too_old;
  };

  // What to store for a zone that begins at `now`.
  static ZoneWrite Initial(const std::string& name, const ZoneSettings& settings, absl::Time now);

  // The zone keeps `store`, only to read old events from it.
  static absl::StatusOr<std::unique_ptr<Zone>> Load(const std::string& name, Store& store,
                                                    const Limits& limits, ClockKind clock);

  // Called for every event, in order.
  void set_listener(std::function<void(const Event&)> listener) { listener_ = std::move(listener); }
  // Tells whether a meter would hear of a move now; without it, none would. Call NoteReturn() when
  // the answer may have become yes, and ServeWaiting() once that meter has caught up.
  void set_presence(std::function<bool(const std::string&)> is_present) {
    is_present_ = std::move(is_present);
  }
  void NoteReturn() { scheduler_->NoteReturn(); }
  void ServeWaiting() { FollowScheduler(); }

  // A meter's commands. The event of the command itself, if it has one, is its last about a
  // booking. `concentrator` is the prefix of the one that sent the command, if any.
  Outcome Submit(BookingKey key, const TimedRequest& request, bool replace,
                 v1::Moves moves = v1::MOVES_UNSPECIFIED, std::string_view concentrator = {});
  Outcome Cancel(BookingKey key);
  Outcome ReportStart(BookingKey key, absl::Time start);
  Outcome ReportEnd(BookingKey key, absl::Time end, Ending ending);
  Outcome Confirm(BookingKey key, absl::Time start);
  std::variant<ReadingsTaken, Rejection> ReportReadings(std::string_view meter_id,
                                                        const detail::MeteredPlace::Report& report);

  // An operator's commands.
  absl::Status Configure(const v1::ZoneSettings& patch);
  // For settings from a server's own configuration: applies them only if they differ from those it
  // was given last time, so that a restart does not undo an operator's change.
  absl::Status ConfigureOnce(const v1::ZoneSettings& patch);
  absl::StatusOr<Notes> SetSeries(const SeriesKey& key, TimedSeries points,
                                  const SeriesEdit& edit = {});
  absl::StatusOr<Notes> SetCircuits(std::vector<Circuit> circuits);
  absl::Status SetCircuitsOnce(const std::vector<Circuit>& circuits);  // As ConfigureOnce().
  // The caller has checked that these bookings are movable, and the starts open and feasible.
  void AdoptPlan(std::span<const Move> plan);
  // Cancels each booking for good, or cuts it short if it has begun. Returns how many were open.
  int64_t Revoke(std::span<const JobId> ids);

  // Does nothing if `time` is not ahead of the zone's own.
  void AdvanceTo(absl::Time time);
  // The same, but it stops after about `max_work`, and then returns false. However the way is cut,
  // the events are the same. Commands may come in between: a booking that is late to run or finish
  // then does so before a command touches it.
  bool AdvanceTowards(absl::Time time, int64_t max_work);
  // Nothing happens by itself until after this time.
  absl::Time NextWake() const;

  // What has changed since the last call.
  ZoneWrite TakeWrite();
  // Adds all that the zone has learned to the next write. That happens by itself now and then.
  void SaveMemory();

  // Whether the parts agree. It is slow: only a build that checks invariants runs it by itself,
  // before each write.
  absl::Status Audit() const;

  const std::string& name() const { return record_.name(); }
  ClockKind clock() const { return clock_; }
  absl::Time now() const { return now_; }
  const ZoneSettings& settings() const { return settings_; }
  Timebase timebase() const { return settings_.timebase(); }
  const Site& site() const { return site_; }
  absl::StatusOr<CircuitId> FindCircuit(const std::string& circuit) const;
  const detail::CircuitLoads* circuits() const { return scheduler_->circuits(); }
  const Grid& grid() const { return scheduler_->grid(); }
  Slot first_open() const { return scheduler_->first_open(); }
  bool MayMove(JobId id) const { return scheduler_->MayMove(id); }
  std::optional<JobId> LongestWaiting() const;
  const Bookings& bookings() const { return bookings_; }
  const Accounts& accounts() const { return accounts_; }
  const Journal& journal() const { return record_.journal(); }
  // Both count since the zone was loaded.
  int64_t moves() const { return moves_; }
  int64_t handed_to_g() const { return handed_to_g_before_ + scheduler_->handed_to_g(); }
  // Grows with what commands and time cost, in the units of Scheduler::work().
  int64_t work() const;

 private:
  Zone(const std::string& name, Store& store, const Limits& limits, ClockKind clock)
      : limits_(limits), clock_(clock), record_(name, store) {}

  absl::Status LoadRecord();
  void MakeScheduler(Slot first_open);
  void SavePolicyMemory();
  // After a change to the tree or to the meters' own limit.
  void Rewire();
  void ConnectBookings();
  // After any other change by an operator, and after one by readings or time.
  void FollowNewGrid();
  void FollowForecast();
  void FollowForecastBeforeClosing();
  const StepSeries<Watts>& BaseLoadForAccounts(const Grid& old, const Grid& next) const;
  void ForgetSeriesBefore(absl::Time time);
  Overload WorstOnCircuits() const;

  std::optional<JobId> FindUpToDate(BookingKey key);
  bool RevokeOne(JobId id);
  // Both leave the event to the caller. `end` lies after the booking's start.
  void CancelBeforeStart(JobId id);
  void CutShort(JobId id, Slot end);

  // The one way in which a booking changes, so that the accounts follow it.
  void Change(JobId id, absl::FunctionRef<void(Booking&)> change);
  // A change to what has run, or to the request's load without control. `from` is the first slot
  // of the run afterwards, if that may be earlier.
  void Amend(JobId id, absl::FunctionRef<void(Booking&)> change, Slot from = kEndOfTime);
  void TakeRun(JobId id, const detail::BestEffortRun& run);
  // The one way in which the scheduler's decisions reach the bookings. Returns whether a move
  // now awaits its confirmation. The caller emits the event of the `commanded` booking.
  bool FollowScheduler(std::optional<JobId> commanded = std::nullopt);
  bool IsPresent(JobId id) const { return is_present_ && is_present_(bookings_[id].meter_id); }
  void ReportOverload();
  void ReportEasedOverload();
  void Emit(v1::EventType type, std::optional<JobId> id = std::nullopt);

  Slot current_slot() const { return timebase().Floor(now_); }
  absl::Duration Lead() const;
  // These return false once work() has passed `work_limit`.
  bool LiveThroughSlotsUntil(absl::Time time, int64_t work_limit);
  bool RunAndFinish(int64_t work_limit);
  bool ForgetOldBookings(int64_t work_limit);
  bool CountDueBooking(int64_t work_limit);
  void SetTime(absl::Time time);
  void FollowPaidPeak();
  void CloseDueSlots();
  void FirmUp();
  void BringUpToDate(JobId id);
  void RunOrFallBack(JobId id);
  void Finish(JobId id);
  void TakeBackMove(JobId id);
  void TrimHistory();

  const Limits limits_;
  const ClockKind clock_;
  std::function<void(const Event&)> listener_;
  std::function<bool(const std::string&)> is_present_;
  absl::Time now_;
  bool catching_up_ = true;  // Bookings may be due to run or finish. So may those just loaded.
  absl::Time next_trim_ = absl::InfinitePast();
  int64_t moves_ = 0;
  int64_t handed_to_g_before_ = 0;  // By earlier schedulers.
  int64_t own_work_ = 0;            // What the scheduler and the ledger do not count.

  ZoneSettings settings_;
  Site site_;
  std::unique_ptr<Scheduler> scheduler_;
  Bookings bookings_;
  Accounts accounts_;
  ZoneRecord record_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_ZONE_H_
