// Reports readings in one call.

#ifndef GRIDLEVEL_CLIENT_REPLAY_SEND_READINGS_H_
#define GRIDLEVEL_CLIENT_REPLAY_SEND_READINGS_H_

#include <span>
#include <string>

#include "client/operator/client.h"
#include "proto/readings.h"

namespace gridlevel {

// A rejection is FAILED_PRECONDITION.
inline absl::StatusOr<v1::ReadingsTaken> SendReadings(const OperatorClient& controller,
                                                      const std::string& zone,
                                                      const std::string& meter_id,
                                                      std::span<const Reading> readings,
                                                      bool other_load_only) {
  v1::ReportReadingsRequest request;
  request.set_zone(zone);
  request.mutable_report()->set_meter_id(meter_id);
  request.mutable_report()->set_other_load_only(other_load_only);
  AddReadings(readings, request.mutable_report());
  const absl::StatusOr<v1::ReportReadingsResponse> response = controller.Call(request);
  if (!response.ok()) return response.status();
  if (response->answer().has_readings_taken()) return response->answer().readings_taken();
  return absl::FailedPreconditionError("rejected: " +
                                       response->answer().rejected().rejection().message());
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CLIENT_REPLAY_SEND_READINGS_H_
