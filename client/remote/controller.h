// Blocking calls to a controller, with errors in words that a person can act on. It keeps gRPC's
// headers out of the commands and the tests.
//
// Thread-safe.

#ifndef GRIDLEVEL_CLIENT_REMOTE_CONTROLLER_H_
#define GRIDLEVEL_CLIENT_REMOTE_CONTROLLER_H_

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "client/meter/endpoint.h"
#include "gridlevel/v1/meter.pb.h"
#include "gridlevel/v1/operator.pb.h"

namespace gridlevel {

class Controller {
 public:
  // Returns whether to go on reading.
  template <typename Response>
  using Reader = std::function<bool(const Response&)>;

  // Does not connect yet.
  static absl::StatusOr<Controller> Open(const Endpoint& endpoint);

  absl::StatusOr<v1::SubmitResponse> Call(const v1::SubmitRequest& request) const;
  absl::StatusOr<v1::CancelResponse> Call(const v1::CancelRequest& request) const;
  absl::StatusOr<v1::ReportStartResponse> Call(const v1::ReportStartRequest& request) const;
  absl::StatusOr<v1::GetBookingsResponse> Call(const v1::GetBookingsRequest& request) const;

  absl::StatusOr<v1::CreateZoneResponse> Call(const v1::CreateZoneRequest& request) const;
  absl::StatusOr<v1::GetZoneResponse> Call(const v1::GetZoneRequest& request) const;
  absl::StatusOr<v1::ListZonesResponse> Call(const v1::ListZonesRequest& request) const;
  absl::StatusOr<v1::UpdateZoneResponse> Call(const v1::UpdateZoneRequest& request) const;
  absl::StatusOr<v1::DeleteZoneResponse> Call(const v1::DeleteZoneRequest& request) const;
  absl::StatusOr<v1::SetSeriesResponse> Call(const v1::SetSeriesRequest& request) const;
  absl::StatusOr<v1::GetSeriesResponse> Call(const v1::GetSeriesRequest& request) const;
  absl::StatusOr<v1::ListBookingsResponse> Call(const v1::ListBookingsRequest& request) const;
  absl::StatusOr<v1::GetLoadResponse> Call(const v1::GetLoadRequest& request) const;
  absl::StatusOr<v1::AdvanceClockResponse> Call(const v1::AdvanceClockRequest& request) const;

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
  std::shared_ptr<Stubs> stubs_;
};

// For a program that explains failures itself. GRPC_VERBOSITY in the environment keeps the log.
void SilenceGrpcLog();

// Rewords gRPC's own errors, and leaves the controller's as they are.
absl::Status ExplainFailure(const absl::Status& status, const Endpoint& endpoint);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CLIENT_REMOTE_CONTROLLER_H_
