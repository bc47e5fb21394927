#include "server/zone/cancelling.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

absl::Status CheckRequest(const v1::CancelBookingsRequest& request) {
  if (request.all() != request.request_id().empty()) {
    return absl::InvalidArgumentError("name either one request or all of the meter's");
  }
  std::optional<Rejection> invalid = CheckId("meter_id", request.meter_id());
  if (!invalid && !request.all()) invalid = CheckId("request_id", request.request_id());
  return invalid ? absl::InvalidArgumentError(invalid->message) : absl::OkStatus();
}

std::vector<JobId> OpenBookingsOf(const BookingTable& table, const std::string& meter_id) {
  std::vector<JobId> ids;
  table.Scan({meter_id, ""}, [&](const Booking& booking) {
    if (booking.meter_id != meter_id) return false;
    if (!booking.is_open()) return true;
    if (const auto id = table.Find({meter_id, booking.request_id})) ids.push_back(*id);
    return true;
  });
  return ids;
}

}  // namespace

absl::Status CancelBookings(Zone& zone, const v1::CancelBookingsRequest& request,
                            v1::CancelBookingsResponse* response) {
  if (absl::Status status = CheckRequest(request); !status.ok()) return status;
  const BookingTable& table = zone.bookings().table();
  if (request.all()) {
    const std::vector<JobId> ids = OpenBookingsOf(table, request.meter_id());
    zone.Revoke(ids);
    response->set_cancelled(std::ssize(ids));
    return absl::OkStatus();
  }
  const std::optional<JobId> id = table.Find({request.meter_id(), request.request_id()});
  if (!id) {
    return absl::NotFoundError(
        absl::StrCat("meter ", request.meter_id(), " has no request ", request.request_id()));
  }
  if (table[*id].is_open()) {
    zone.Revoke({&*id, 1});
    response->set_cancelled(1);
  }
  ToProto(table[*id], zone.timebase(), Detail::kBrief, response->mutable_booking());
  return absl::OkStatus();
}

void CancelAllBookings(Zone& zone) {
  std::vector<JobId> ids;
  zone.bookings().table().ForEach([&](JobId id, const Booking& booking) {
    if (booking.is_open()) ids.push_back(id);
  });
  zone.Revoke(ids);
}

}  // namespace gridlevel
