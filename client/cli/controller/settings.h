// A zone's settings, circuits and series, for the commands that change them.

#ifndef GRIDLEVEL_CLIENT_CLI_CONTROLLER_SETTINGS_H_
#define GRIDLEVEL_CLIENT_CLI_CONTROLLER_SETTINGS_H_

#include "client/cli/controller/commands.h"
#include "gridlevel/v1/operator.pb.h"
#include "proto/convert.h"

namespace gridlevel::cli {

// Holds only what was given.
absl::StatusOr<v1::ZoneSettings> ToSettings(const ZoneArguments& arguments);

// All of them, or those below one.
absl::StatusOr<v1::ListCircuitsResponse> FetchCircuits(const Remote& remote,
                                                       const std::string& below = "");
absl::StatusOr<v1::SetCircuitsResponse> SendCircuits(const Remote& remote,
                                                     const std::vector<Circuit>& circuits);

// A request that names the zone's own series of this kind.
template <typename Request>
Request ForSeries(const Remote& remote, SeriesKind kind) {
  Request request;
  request.set_zone(remote.zone);
  request.set_kind(ToProto(kind));
  return request;
}

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_CONTROLLER_SETTINGS_H_
