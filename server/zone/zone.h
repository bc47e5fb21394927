// A zone: a deterministic state machine with one writer. Commands and time go in; numbered events
// and a write for the store come out. Nobody may hear of an outcome before that write is committed,
// and a zone whose write failed must be thrown away and loaded again.
//
// zone.cc has the commands, zone_time.cc what happens as time passes, and zone_storage.cc loading
// and saving.

#ifndef GRIDLEVEL_SERVER_ZONE_ZONE_H_
#define GRIDLEVEL_SERVER_ZONE_ZONE_H_

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "core/online/scheduler.h"
#include "server/storage/store.h"
#include "server/zone/agenda.h"
#include "server/zone/booking_table.h"
#include "server/zone/encoding.h"
#include "server/zone/journal.h"
#include "server/zone/ledger.h"
#include "server/zone/limits.h"
#include "server/zone/settings.h"

namespace gridlevel {

enum class ClockKind {
  kReal,    // Time that the zone missed is an outage: starts stay where meters last heard of them.
  kManual,  // Time that is skipped is lived through, slot by slot.
};

class Zone {
 public:
  using Outcome = std::variant<const Booking*, Rejection>;

  struct Counts {
    int64_t movable = 0;
    int64_t firm = 0;
    int64_t running = 0;
    int64_t moves = 0;  // Since the zone was loaded.
  };

  // What to store for a zone that begins at `now`.
  static ZoneWrite Initial(const std::string& name, const ZoneSettings& settings, absl::Time now);

  // The zone keeps `store`, only to read old events from it.
  static absl::StatusOr<std::unique_ptr<Zone>> Load(const std::string& name, Store& store,
                                                    const Limits& limits, ClockKind clock);

  // Called for every event, in order.
  void set_listener(std::function<void(const Event&)> listener) { listener_ = std::move(listener); }

  // A meter's commands. The event of the command itself, if it has one, is its last about a
  // booking.
  Outcome Submit(BookingKey key, const TimedRequest& request, bool replace);
  Outcome Cancel(BookingKey key);
  Outcome ReportStart(BookingKey key, absl::Time start);

  // An operator's commands.
  absl::Status Configure(const v1::ZoneSettings& patch);
  // For settings from a server's own configuration: applies them only if they differ from those it
  // was given last time, so that a restart does not undo an operator's change.
  absl::Status ConfigureOnce(const v1::ZoneSettings& patch);
  absl::Status SetSeries(SeriesKind kind, TimedSeries series);
  // The caller has checked that these bookings are movable, and the starts open and feasible.
  void ApplyPlan(std::span<const Move> plan);

  // Does nothing if `time` is not ahead of the zone's own.
  void AdvanceTo(absl::Time time);
  // Nothing happens by itself until after this time.
  absl::Time NextWake() const;

  // What has changed since the last call.
  ZoneWrite TakeWrite();
  // Adds what the policy has learned to the next write. That happens by itself once in each slot.
  void SaveMemory();

  const std::string& name() const { return name_; }
  ClockKind clock() const { return clock_; }
  absl::Time now() const { return progress_.now; }
  const ZoneSettings& settings() const { return settings_; }
  const Timebase& timebase() const { return timebase_; }
  const Grid& grid() const { return scheduler_->grid(); }
  const TimedSeries& series(SeriesKind kind) const { return series_[static_cast<size_t>(kind)]; }
  const Progress& progress() const { return progress_; }
  const BookingTable& bookings() const { return bookings_; }
  const Counts& counts() const { return counts_; }
  const Ledger& ledger() const { return ledger_; }
  const Journal& journal() const { return journal_; }
  int64_t handed_to_g() const { return scheduler_->handed_to_g(); }
  // No booking that the zone has forgotten had an event after this one.
  uint64_t forgotten_through() const { return forgotten_through_; }

 private:
  Zone(const std::string& name, Store& store, const Limits& limits, ClockKind clock)
      : name_(name), limits_(limits), clock_(clock), journal_(name, store) {}

  absl::Status LoadParts(ZoneParts& parts);
  absl::Status LoadEntry(const JournalEntry& entry);
  void Rebuild(std::vector<uint64_t> decided);
  Grid MakeGrid() const;
  void MakeScheduler();

  std::optional<Rejection> CheckRoom(std::string_view meter_id, bool needs_row) const;
  void Book(JobId id, const TimedRequest& request, const Job& job, Slot start);
  void FollowNewGrid();

  // A booking is changed between Withdraw() and Enter(), which keep the ledger's scheduled load,
  // the counts and the agendas in step with it.
  void Withdraw(JobId id);
  void Enter(JobId id);
  // Runs `change`, and corrects the totals if it touches slots from `from` on that have ended.
  void AmendPast(Slot from, absl::FunctionRef<void()> change);

  void Emit(v1::EventType type, std::optional<JobId> id = std::nullopt);
  void EmitMoves();
  void ReportOverload();

  absl::Duration Lead() const;
  void SetTime(absl::Time time);
  void CloseDueSlots();
  void FirmUp();
  void RunAndFinish();
  void ForgetOldBookings();
  void TrimHistory();

  const std::string name_;
  const Limits limits_;
  const ClockKind clock_;
  std::function<void(const Event&)> listener_;

  ZoneSettings settings_;
  std::string configured_;
  Timebase timebase_;
  std::array<TimedSeries, 3> series_;
  Progress progress_;
  std::unique_ptr<Scheduler> scheduler_;
  std::string saved_memory_;

  BookingTable bookings_;
  Counts counts_;
  Ledger ledger_;
  Agenda to_firm_;
  Agenda to_run_;
  Agenda to_finish_;
  Agenda to_forget_;
  std::vector<JobId> quietly_decided_;  // Decided by the policy with no event to say so.
  uint64_t forgotten_through_ = 0;
  absl::Time next_trim_ = absl::InfinitePast();

  Journal journal_;
  ZoneWrite write_;
  bool progress_changed_ = false;
  bool decided_changed_ = false;
  bool memory_due_ = false;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_ZONE_H_
