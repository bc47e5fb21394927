#include "server/zone/cancelling.h"

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

// Passing over this many closed bookings takes about as long as a command.
constexpr int kBookingsPerStep = 200;

absl::Status CheckRequest(const v1::CancelBookingsRequest& request) {
  if (request.all() != request.request_id().empty()) {
    return absl::InvalidArgumentError("name either one request or all of the meter's");
  }
  std::optional<Rejection> invalid = CheckId("meter_id", request.meter_id());
  if (!invalid && !request.all()) invalid = CheckId("request_id", request.request_id());
  return invalid ? absl::InvalidArgumentError(invalid->message) : absl::OkStatus();
}

}  // namespace

void Revocation::Step(Zone& zone) {
  const BookingTable& table = zone.bookings().table();
  const Booking* last = nullptr;
  int seen = 0;
  table.Scan({last_meter_, last_request_}, [&](const Booking& booking) {
    if (only_meter_ && booking.meter_id != *only_meter_) return false;
    last = &booking;
    return !booking.is_open() && ++seen < kBookingsPerStep;
  });
  done_ = last == nullptr;
  if (done_) return;
  last_meter_ = last->meter_id;
  last_request_ = last->request_id;
  const std::optional<JobId> id = table.Find({last_meter_, last_request_});
  if (id && zone.Revoke(*id)) ++revoked_;
}

absl::Status CancelBookingsCall::Step(Zone& zone) {
  GRIDLEVEL_TRY(CheckRequest(request_));
  if (!request_.all()) return CancelOne(zone);
  all_.Step(zone);
  has_more_ = !all_.done();
  response_.set_cancelled(all_.revoked());
  return absl::OkStatus();
}

absl::Status CancelBookingsCall::CancelOne(Zone& zone) {
  const BookingTable& table = zone.bookings().table();
  const std::optional<JobId> id = table.Find({request_.meter_id(), request_.request_id()});
  if (!id) {
    return absl::NotFoundError(
        absl::StrCat("meter ", request_.meter_id(), " has no request ", request_.request_id()));
  }
  response_.set_cancelled(zone.Revoke(*id) ? 1 : 0);
  ToProto(table[*id], zone.timebase(), Detail::kBrief, response_.mutable_booking());
  return absl::OkStatus();
}

}  // namespace gridlevel
