// An operator's connection to a controller: blocking calls, in the API's own messages, which the
// .proto files explain. It needs none of gRPC's headers.
//
// Thread-safe. Copies share one connection.

#ifndef GRIDLEVEL_CLIENT_OPERATOR_CLIENT_H_
#define GRIDLEVEL_CLIENT_OPERATOR_CLIENT_H_

#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "client/meter/endpoint.h"
#include "gridlevel/v1/meter.pb.h"
#include "gridlevel/v1/operator.pb.h"

namespace gridlevel {

class OperatorClient {
 public:
  // Returns whether to go on reading.
  template <typename Response>
  using Reader = std::function<bool(const Response&)>;

  // Fails for a bad address or unreadable credentials, and does not connect yet.
  static absl::StatusOr<OperatorClient> Open(const Endpoint& endpoint);

  // A client on the same connection whose calls wait at most this long.
  OperatorClient WithTimeout(absl::Duration timeout) const;

  // Each makes the request's RPC once, and by default waits at most five minutes. An operator may
  // speak for any meter.
  absl::StatusOr<v1::SubmitResponse> Call(const v1::SubmitRequest& request) const;
  absl::StatusOr<v1::CancelResponse> Call(const v1::CancelRequest& request) const;
  absl::StatusOr<v1::ReportStartResponse> Call(const v1::ReportStartRequest& request) const;
  absl::StatusOr<v1::ReportEndResponse> Call(const v1::ReportEndRequest& request) const;
  absl::StatusOr<v1::ReportReadingsResponse> Call(const v1::ReportReadingsRequest& request) const;
  absl::StatusOr<v1::GetBookingsResponse> Call(const v1::GetBookingsRequest& request) const;

  absl::StatusOr<v1::CreateZoneResponse> Call(const v1::CreateZoneRequest& request) const;
  absl::StatusOr<v1::GetZoneResponse> Call(const v1::GetZoneRequest& request) const;
  absl::StatusOr<v1::ListZonesResponse> Call(const v1::ListZonesRequest& request) const;
  absl::StatusOr<v1::UpdateZoneResponse> Call(const v1::UpdateZoneRequest& request) const;
  absl::StatusOr<v1::DeleteZoneResponse> Call(const v1::DeleteZoneRequest& request) const;
  absl::StatusOr<v1::SetSeriesResponse> Call(const v1::SetSeriesRequest& request) const;
  absl::StatusOr<v1::GetSeriesResponse> Call(const v1::GetSeriesRequest& request) const;
  absl::StatusOr<v1::SetCircuitsResponse> Call(const v1::SetCircuitsRequest& request) const;
  absl::StatusOr<v1::ListCircuitsResponse> Call(const v1::ListCircuitsRequest& request) const;
  absl::StatusOr<v1::ListBookingsResponse> Call(const v1::ListBookingsRequest& request) const;
  absl::StatusOr<v1::CancelBookingsResponse> Call(const v1::CancelBookingsRequest& request) const;
  absl::StatusOr<v1::GetLoadResponse> Call(const v1::GetLoadRequest& request) const;
  absl::StatusOr<v1::AdvanceClockResponse> Call(const v1::AdvanceClockRequest& request) const;

  // Each calls `reader` on this thread until the stream ends, or until it returns false, which is
  // OK.
  absl::Status Read(const v1::WatchEventsRequest& request,
                    const Reader<v1::WatchEventsResponse>& reader) const;
  absl::Status Read(const v1::ReoptimizeRequest& request,
                    const Reader<v1::ReoptimizeResponse>& reader) const;
  absl::Status Read(const v1::BackupRequest& request,
                    const Reader<v1::BackupResponse>& reader) const;

  absl::StatusOr<v1::Zone> GetZone(const std::string& name) const;

  // Reads page after page.
  absl::Status ListBookings(v1::ListBookingsRequest request,
                            const Reader<v1::Booking>& reader) const;

 private:
  struct Stubs;
  explicit OperatorClient(std::shared_ptr<Stubs> stubs) : stubs_(std::move(stubs)) {}

  std::shared_ptr<Stubs> stubs_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CLIENT_OPERATOR_CLIENT_H_
