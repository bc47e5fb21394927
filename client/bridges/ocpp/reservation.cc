#include "client/bridges/ocpp/reservation.h"

#include "client/meter/wire.h"
#include "proto/convert.h"

namespace gridlevel::ocpp {
namespace {

bool HasSameTerms(const v1::PowerRequest& a, const v1::PowerRequest& b) {
  return FromProto(a.deadline()) == FromProto(b.deadline()) &&
         FromProto(a.release()) == FromProto(b.release()) &&
         FromProto(a.duration()) == FromProto(b.duration()) && a.power_watts() == b.power_watts() &&
         a.best_effort() == b.best_effort() && PhasesOf(a.phases()) == PhasesOf(b.phases());
}

}  // namespace

bool IsOpen(const v1::Booking& booking) {
  return booking.state() != v1::STATE_DONE && booking.state() != v1::STATE_CANCELLED;
}

bool Reservation::is_open() const { return run_.booking && IsOpen(*run_.booking); }

bool Reservation::is_stopped() const {
  if (!run_.booking) return run_.revoked;
  const v1::Booking& booking = *run_.booking;
  return booking.state() == v1::STATE_CANCELLED || booking.cancelled_by_operator() ||
         booking.ending() != v1::ENDING_UNSPECIFIED;
}

bool Reservation::has_run() const {
  return is_open() && run_.booking->state() != v1::STATE_WAITING;
}

bool Reservation::is_running(absl::Time now) const {
  return has_run() && FromProto(run_.booking->start()) <= now &&
         now < FromProto(run_.booking->end());
}

bool Reservation::is_over() const { return run_.booking && !is_open() && !is_stopped(); }

void Reservation::BeginSnapshot() {
  if (is_open()) run_.booking.reset();
}

void Reservation::Adopt(RunId id, const v1::Booking& booking, const Draw& draw, absl::Time now) {
  if (id != id_) run_ = {};
  id_ = std::move(id);
  was_ever_asked_ = true;
  run_.booking = booking;
  run_.booked_at = now;
  run_.id_is_taken = run_.revoked = false;
  if (!HasSameTerms(booking.request(), run_.sent)) ReviseIf(needs_.TakeFromZone(booking, draw));
  run_.sent = booking.request();
}

void Reservation::EndSnapshot() {
  // The booking with this id is not open, so it is an earlier run.
  if (run_.id_is_taken) BeginNextRun();
}

void Reservation::Learn(const v1::Booking& booking) {
  if (!run_.booking) return;
  v1::PowerRequest request = run_.booking->request();
  run_.booking = booking;
  *run_.booking->mutable_request() = std::move(request);
}

bool Reservation::OnAnswer(const v1::Command& command, const v1::Answer& answer, absl::Time now) {
  run_.start_reported |= command.has_report_start();
  if (command.has_confirm() && run_.booking) run_.confirmed_sequence = run_.booking->sequence();
  if (answer.has_booking() && command.has_submit()) {
    run_.booking.emplace();
    *run_.booking->mutable_request() = run_.sent;
    run_.booked_at = now;
  }
  if (answer.has_booking()) {
    Learn(answer.booking());
    return false;
  }
  const v1::Reason reason = answer.rejected().rejection().reason();
  if (run_.booking) {
    run_.sent = run_.booking->request();
    return reason == v1::REASON_UNKNOWN_REQUEST;
  }
  run_.revoked = reason == v1::REASON_CANCELLED;
  run_.id_is_taken = reason == v1::REASON_ID_IN_USE;
  return run_.id_is_taken;
}

void Reservation::BeginNextRun() {
  ++id_.run;
  run_ = {};
  needs_.BeginNextRun();
}

std::optional<v1::Command> Reservation::Ask(const std::string& meter, absl::Time now,
                                            const Draw& draw) {
  const bool replaces = is_open() && run_.needs_changed && !is_running(now);
  if (run_.revoked || (run_.booking && !replaces)) return std::nullopt;
  was_ever_asked_ = true;
  run_.needs_changed = false;
  run_.sent = needs_.Request(now, draw);
  run_.sent.set_meter_id(meter);
  run_.sent.set_request_id(id_.ToString());
  v1::Command command;
  *command.mutable_submit()->mutable_request() = run_.sent;
  command.mutable_submit()->set_replace(replaces);
  command.mutable_submit()->set_moves(v1::MOVES_CONFIRMED);
  return command;
}

v1::Command Reservation::ReportStart(const std::string& meter, absl::Time start) const {
  return meter::ReportStartCommand({meter, id_.ToString()}, start);
}

std::optional<v1::Command> Reservation::Confirm(const std::string& meter) const {
  if (!is_open() || !run_.booking->has_previous_start() ||
      run_.booking->sequence() == run_.confirmed_sequence)
    return std::nullopt;
  return meter::ConfirmCommand({meter, id_.ToString()}, FromProto(run_.booking->start()));
}

}  // namespace gridlevel::ocpp
