#include "client/bridges/mqtt/run.h"

#include "proto/convert.h"

namespace gridlevel::mqtt {
namespace {

const char* StateOf(const Run& run, absl::Time now) {
  if (!run.failure().empty()) return "failed";
  if (IsCalledOff(run))
    return run.has_started() && run.booking().state() != v1::STATE_CANCELLED ? "done" : "cancelled";
  if (!IsOpen(run, now)) return "done";
  if (run.has_started()) return "running";
  return run.booking().state() == v1::STATE_WAITING ? "waiting" : "scheduled";
}

}  // namespace

bool IsOpen(const v1::Booking& booking) {
  return booking.state() != v1::STATE_DONE && booking.state() != v1::STATE_CANCELLED;
}

bool IsClosedByZone(const v1::Booking& booking) {
  return booking.state() == v1::STATE_CANCELLED || booking.cancelled_by_operator() ||
         booking.ended_early() || booking.ending() != v1::ENDING_UNSPECIFIED;
}

bool IsCalledOff(const Run& run) {
  return run.has_stop() || !run.failure().empty() || IsClosedByZone(run.booking());
}

bool OwesStop(const Run& run) { return run.has_stop() && !run.stop().is_delivered(); }

bool AwaitsStart(const Run& run) {
  return !IsCalledOff(run) && !run.has_started() && run.booking().has_start() &&
         run.booking().state() != v1::STATE_WAITING;
}

bool IsOpen(const Run& run, absl::Time now) {
  if (IsCalledOff(run)) return false;
  if (run.has_started()) return now < EndOf(run);
  return AwaitsStart(run) || (IsOpen(run.booking()) && now < DeadlineOf(run));
}

absl::Time EndOf(const Run& run) {
  const v1::Booking& booking = run.booking();
  const absl::Time end = FromProto(booking.end());
  if (!run.has_started() || booking.start_reported() || IsClosedByZone(booking)) return end;
  return end + (FromProto(run.started()) - FromProto(booking.start()));
}

absl::Time DeadlineOf(const Run& run) { return FromProto(run.submission().request().deadline()); }

BookingView ViewOf(const Run& run, absl::Time now) {
  const v1::Booking& booking = run.booking();
  BookingView view{.id = booking.request_id(),
                   .state = StateOf(run, now),
                   .failure = run.failure(),
                   .deadline = DeadlineOf(run)};
  if (!booking.has_start() || (IsCalledOff(run) && !run.has_started())) return view;
  view.is_firm = booking.firm() || run.has_started();
  view.start = FromProto(run.has_started() ? run.started() : booking.start());
  view.end = run.has_stop() ? std::max(*view.start, FromProto(run.stop().time())) : EndOf(run);
  return view;
}

}  // namespace gridlevel::mqtt
