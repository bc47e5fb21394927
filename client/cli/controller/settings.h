// A zone's settings and series, for the commands that change them.

#ifndef GRIDLEVEL_CLIENT_CLI_CONTROLLER_SETTINGS_H_
#define GRIDLEVEL_CLIENT_CLI_CONTROLLER_SETTINGS_H_

#include "client/cli/controller/commands.h"
#include "gridlevel/v1/operator.pb.h"

namespace gridlevel::cli {

// Holds only what was given.
absl::StatusOr<v1::ZoneSettings> ToSettings(const ZoneArguments& arguments);

absl::StatusOr<v1::GetSeriesResponse> FetchSeries(const Remote& remote, SeriesKind kind);
absl::StatusOr<v1::SetSeriesResponse> SendSeries(const Remote& remote, SeriesKind kind,
                                                 const TimedSeries& series);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_CONTROLLER_SETTINGS_H_
