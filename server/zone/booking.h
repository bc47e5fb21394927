// An accepted request, and the events that a zone emits.

#ifndef GRIDLEVEL_SERVER_ZONE_BOOKING_H_
#define GRIDLEVEL_SERVER_ZONE_BOOKING_H_

#include <algorithm>
#include <cstdint>
#include <string>

#include "core/model/job.h"
#include "core/model/timed_request.h"
#include "gridlevel/v1/booking.pb.h"

namespace gridlevel {

struct Booking {
  Slot end() const { return start + job.duration(); }
  // Its retention runs from here.
  Slot last_needed() const { return std::max(job.deadline, end()); }
  bool is_open() const { return state == v1::STATE_SCHEDULED || state == v1::STATE_RUNNING; }
  bool is_movable() const { return state == v1::STATE_SCHEDULED && !firm; }

  std::string meter_id;
  std::string request_id;
  TimedRequest request;
  // Its release is never before its arrival: it is where the job would start without control.
  Job job;
  Slot start;  // As promised by its last event. While it is movable, the scheduler chooses it.
  uint64_t first_sequence = 0;     // Of its first event,
  uint64_t sequence = 0;           // of its last,
  uint64_t previous_sequence = 0;  // and of the one before that.
  int32_t notice_slots = 0;  // From the job's release to the first slot that was open on arrival.
  v1::State state = v1::STATE_UNSPECIFIED;  // Unspecified in a free row of the table.
  bool firm = false;
  bool start_reported = false;
  bool cancelled_by_operator = false;
  bool ended_early = false;  // Then the job is only what ran, and the booking is done.
};

struct Overload {
  friend bool operator==(const Overload&, const Overload&) = default;

  Slot slot;
  Watts excess;  // Zero when there is no overload.
};

// Valid only during the call that hands it over.
struct Event {
  uint64_t sequence = 0;
  absl::Time time;
  v1::EventType type = v1::EVENT_TYPE_UNSPECIFIED;
  const Booking* booking = nullptr;
  Overload overload;
  bool undecided = false;  // The booking's start is a placeholder, which the policy has yet to set.
};

enum class Detail { kBrief, kWithRequest };

void ToProto(const Booking& booking, const Timebase& timebase, Detail detail, v1::Booking* out);
void ToProto(const Event& event, const Timebase& timebase, Detail detail, v1::Event* out);
void ToProto(const Overload& overload, const Timebase& timebase, v1::Overload* out);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_BOOKING_H_
