// An accepted request, and the events that a zone emits.

#ifndef GRIDLEVEL_SERVER_ZONE_BOOKING_H_
#define GRIDLEVEL_SERVER_ZONE_BOOKING_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>

#include "core/model/job.h"
#include "core/model/timed_request.h"
#include "gridlevel/v1/booking.pb.h"

namespace gridlevel {

struct Booking {
  Slot other_start() const { return start + Slots(other_start_slots); }
  Slot end() const { return (start_reported ? other_start() : start) + job.duration(); }
  // Its retention runs from here: the end of its window, and of its load with and without control.
  Slot last_needed() const { return std::max({job.deadline, end(), job.release + job.duration()}); }
  bool is_waiting() const { return state == v1::STATE_WAITING; }
  bool is_open() const {
    return state == v1::STATE_SCHEDULED || state == v1::STATE_RUNNING || is_waiting();
  }
  bool has_run() const { return job.duration() > Slots(0); }
  bool end_reported() const { return ending != v1::ENDING_UNSPECIFIED; }
  // Whether its run counts to the second, and not in whole slots: see runs.h.
  bool is_exact() const { return request.best_effort || end_reported(); }
  bool is_movable() const { return state == v1::STATE_SCHEDULED && !firm; }
  bool is_due_to_run(Slot first_not_begun) const {
    return state == v1::STATE_SCHEDULED && firm && start < first_not_begun;
  }
  bool is_due_to_finish(Slot current) const {
    if (is_waiting()) return job.deadline <= current;
    return state == v1::STATE_RUNNING && end() <= current;
  }
  bool awaits_confirmation() const { return other_start_slots != 0 && !start_reported; }
  // Its move is taken back if its start passes unconfirmed, so it is not yet firm to its meter.
  bool may_fall_back() const {
    return state == v1::STATE_SCHEDULED && awaits_confirmation() && other_start() > start;
  }

  std::string meter_id;
  std::string request_id;
  TimedRequest request;
  // Its release is where the job would start without control: never before the slot of its arrival.
  // For a best-effort request, and after an early end, the profile is only that of the run.
  Job job;
  Slot start;  // As promised by its last event. While it is movable, the scheduler chooses it.
  uint64_t first_sequence = 0;  // Of the event that last renewed it,
  uint64_t sequence = 0;        // and of its last.
  int32_t notice_slots = 0;  // From the job's release to the first slot that was open on arrival.
  // From its start to a second one for which room is kept, or 0. That is the start before a move
  // that is not confirmed, or the slot after a reported start that fell inside a slot.
  int32_t other_start_slots = 0;

  // These share eight bytes, since a zone may have millions of rows.
  uint8_t state : 3 = v1::STATE_UNSPECIFIED;    // A v1::State; unspecified in a free row.
  uint8_t moves : 2 = v1::MOVES_UNSPECIFIED;    // A v1::Moves.
  uint8_t ending : 2 = v1::ENDING_UNSPECIFIED;  // A v1::Ending.
  bool firm : 1 = false;
  bool start_reported : 1 = false;
  bool cancelled_by_operator : 1 = false;
  bool ended_early : 1 = false;  // Then the booking is done.
  // Parts of the slots of its release, start and end: at most a day.
  uint64_t seconds_before_release : 17 = 0;
  uint64_t seconds_before_start : 17 = 0;
  uint64_t seconds_after_end : 17 = 0;
};

// Plain assignment would keep the allocation of a longer profile, which no limit then counts.
template <typename T>
void AssignAnew(T& target, T value) {
  target = std::move(value);
}

struct Overload {
  friend bool operator==(const Overload&, const Overload&) = default;

  Slot slot;
  Watts excess;  // Zero when there is no overload.
  LimitName limit;
  std::string meter_id;  // If the limit is a meter's own.
};

// Valid only during the call that hands it over.
struct Event {
  uint64_t sequence = 0;
  absl::Time time;
  v1::EventType type = v1::EVENT_TYPE_UNSPECIFIED;
  const Booking* booking = nullptr;
  Overload overload;
  bool undecided = false;  // The booking's start is a placeholder, which the policy has yet to set.
  uint64_t previous_sequence = 0;  // Of the booking's event before this one.
};

// Whether the event gives its booking a new end, and so a new retention. The booking's earlier
// events need not be kept for as long, or renewing it again and again would keep them for ever.
inline bool Renews(v1::EventType type) {
  return type == v1::EVENT_TYPE_ACCEPTED || type == v1::EVENT_TYPE_REPLACED ||
         type == v1::EVENT_TYPE_START_REPORTED;
}

enum class Detail { kBrief, kWithRequest };

void ToProto(const Booking& booking, const Timebase& timebase, Detail detail, v1::Booking* out);
void ToProto(const Event& event, const Timebase& timebase, Detail detail, v1::Event* out);
void ToProto(const Overload& overload, const Timebase& timebase, v1::Overload* out);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_BOOKING_H_
