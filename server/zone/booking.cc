#include "server/zone/booking.h"

#include "proto/convert.h"
#include "server/zone/runs.h"

namespace gridlevel {

void ToProto(const Booking& booking, const Timebase& timebase, Detail detail, v1::Booking* out) {
  out->set_meter_id(booking.meter_id);
  out->set_request_id(booking.request_id);
  out->set_state(static_cast<v1::State>(booking.state));
  if (booking.has_run()) {
    // The start of an ordinary booking is always that of a slot, even if it was reported.
    const bool is_exact = booking.request.best_effort;
    ToProto(is_exact ? StartTime(booking, timebase) : timebase.Begin(booking.start),
            out->mutable_start());
    ToProto(EndTime(booking, timebase), out->mutable_end());
  }
  out->set_firm(booking.firm && !booking.may_fall_back());
  out->set_sequence(booking.sequence);
  out->set_start_reported(booking.start_reported);
  out->set_moves(static_cast<v1::Moves>(booking.moves));
  if (booking.awaits_confirmation()) {
    ToProto(timebase.Begin(booking.other_start()), out->mutable_previous_start());
  }
  out->set_cancelled_by_operator(booking.cancelled_by_operator);
  out->set_ended_early(booking.ended_early);
  out->set_best_effort(booking.request.best_effort);
  out->set_ending(static_cast<v1::Ending>(booking.ending));
  if (detail == Detail::kBrief) return;
  v1::PowerRequest* request = out->mutable_request();
  request->set_meter_id(booking.meter_id);
  request->set_request_id(booking.request_id);
  ToProto(booking.request, request);
}

void ToProto(const Event& event, const Timebase& timebase, Detail detail, v1::Event* out) {
  out->set_sequence(event.sequence);
  ToProto(event.time, out->mutable_time());
  out->set_type(event.type);
  if (event.booking != nullptr) ToProto(*event.booking, timebase, detail, out->mutable_booking());
  // Even of a move that is not confirmed, since it starts to run in the same step.
  if (event.type == v1::EVENT_TYPE_FIRM) out->mutable_booking()->set_firm(true);
  if (event.type == v1::EVENT_TYPE_OVERLOAD)
    ToProto(event.overload, timebase, out->mutable_overload());
}

void ToProto(const Overload& overload, const Timebase& timebase, v1::Overload* out) {
  ToProto(timebase.Begin(overload.slot), out->mutable_time());
  out->set_excess_watts(overload.excess.value);
  if (overload.limit != LimitName())
    ToProto(overload.limit, overload.meter_id, out->mutable_limit());
}

}  // namespace gridlevel
