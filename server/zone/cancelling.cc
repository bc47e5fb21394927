#include "server/zone/cancelling.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

// A step then takes a fraction of a turn. In an overload it ends with a walk through the whole
// plan, so smaller steps would make the call much longer.
constexpr size_t kStagesPerStep = 200;
constexpr int kRowsPerStep = 10'000;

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
  std::vector<JobId> open;
  size_t stages = 0;
  int rows = 0;
  table.Scan({last_meter_, last_request_}, [&](const Booking& booking) {
    if (only_meter_ && booking.meter_id != *only_meter_) return false;
    last = &booking;
    if (booking.is_open()) {
      if (const auto id = table.Find({booking.meter_id, booking.request_id})) open.push_back(*id);
      stages += booking.request.stages.size();
    }
    return stages < kStagesPerStep && ++rows < kRowsPerStep;
  });
  done_ = last == nullptr;
  if (done_) return;
  last_meter_ = last->meter_id;
  last_request_ = last->request_id;
  revoked_ += zone.Revoke(open);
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
  response_.set_cancelled(zone.Revoke(std::vector<JobId>{*id}));
  ToProto(table[*id], zone.timebase(), Detail::kBrief, response_.mutable_booking());
  return absl::OkStatus();
}

}  // namespace gridlevel
