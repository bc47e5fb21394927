// What a meter asks for, and what it is told.

#ifndef GRIDLEVEL_CLIENT_METER_BOOKING_H_
#define GRIDLEVEL_CLIENT_METER_BOOKING_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "core/model/ending.h"
#include "core/model/reading.h"
#include "core/model/rejection.h"

namespace gridlevel::meter {

struct Stage {
  absl::Duration duration;
  int64_t power_watts = 0;
};

// Give the load as a duration and a power, as an energy and a power, or as stages.
struct Request {
  std::string meter_id;
  std::string request_id;             // Unique among this meter's requests.
  std::optional<absl::Time> release;  // The earliest start; by default now.
  absl::Time deadline;                // When the load must have finished.
  std::optional<absl::Duration> duration;
  std::optional<int64_t> energy_watt_hours;
  std::optional<int64_t> power_watts;
  std::vector<Stage> stages;
  bool never_moves = false;  // The start is firm at once, for a device that cannot listen.
  // Take what can be had: the request waits, and then gets one run, which may be shorter than
  // asked. If it still waits after its answer, it needs a connection even with `never_moves`.
  bool best_effort = false;
  // Those that the load draws on, as they are marked at the meter, such as OnlyPhase(1).
  Phases phases = kAllPhases;
};

enum class State {
  kScheduled = 1,
  kRunning = 2,
  kDone = 3,
  kCancelled = 4,
  kWaiting = 5,  // Best effort, without a firm run: keep the load off.
  // The controller no longer knows the request, as after a restore from an older backup, and it
  // could not be booked again.
  kLost = -1,
};

struct Booking {
  friend bool operator==(const Booking&, const Booking&) = default;

  bool is_open() const { return may_run() || state == State::kWaiting; }
  // Whether the load is to be on from `start` to `end`.
  bool may_run() const { return state == State::kScheduled || state == State::kRunning; }

  std::string meter_id;
  std::string request_id;
  State state = State::kScheduled;
  // A meter that hears nothing more switches on at `start`. While the booking is waiting, these are
  // only the run that is planned. Both are InfiniteFuture() where there is no run.
  absl::Time start;
  absl::Time end;     // A best-effort load must stop at this time, which may still move later.
  bool firm = false;  // The start will not move again.
  bool start_reported = false;  // The start is one that the meter reported.
  uint64_t sequence = 0;        // The number of the zone's event that last changed the booking.
  // An operator cancelled the booking, or cut it short: switch the load off, or leave it off.
  bool cancelled_by_operator = false;
  bool ended_early = false;  // The booking is done, though its load had not run in full.
  // Set while a move is not confirmed: the start before it. A program that has restarted, and finds
  // that its load began then, must call ReportStart() and not run it again.
  std::optional<absl::Time> previous_start;
  bool best_effort = false;
  std::optional<Ending> ending;  // As reported.
};

struct Answer {
  // OK if the command was carried out. Otherwise the message says why not, for people.
  absl::Status status;
  // Set if the status is OK, except for readings.
  Booking booking;
  // Set if the command was rejected, which changes nothing. After a failure without a reason, the
  // command may or may not have been carried out; it is safe to give it again.
  std::optional<Reason> reason;
  // The earliest deadline with which a rejected request would fit, where there is one.
  std::optional<absl::Time> earliest_deadline;
  LimitName limit{};  // For Reason::kCapacity: the one that is most in the way.
};

}  // namespace gridlevel::meter

#endif  // GRIDLEVEL_CLIENT_METER_BOOKING_H_
