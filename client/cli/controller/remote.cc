#include "client/cli/controller/remote.h"

#include <iostream>

#include "client/cli/controller/commands.h"
#include "client/cli/failures.h"
#include "core/model/status_macros.h"
#include "proto/convert.h"
#include "proto/json/json.h"

namespace gridlevel::cli {

std::string Remote::Text(absl::Time time) const {
  const bool has_seconds = absl::ToUnixSeconds(time) % 60 != 0;
  return absl::FormatTime(has_seconds ? "%a %Y-%m-%d %H:%M:%S" : "%a %Y-%m-%d %H:%M", time,
                          timezone);
}

std::string Remote::Text(const google::protobuf::Timestamp& time) const {
  return Text(FromProto(time));
}

std::string Remote::Json(const google::protobuf::Message& message) const {
  // The commands read every page.
  return ToJson(message, {.timezone = timezone, .omitted_field = "next_page_token"});
}

void Remote::PrintJson(const google::protobuf::Message& message) const {
  std::cout << Json(message) << '\n' << std::flush;
}

absl::StatusOr<absl::Time> Remote::Now() const {
  GRIDLEVEL_TRY_ASSIGN(const v1::Zone found, controller.GetZone(zone));
  return FromProto(found.status().now());
}

absl::Status WithRemote(const RemoteArguments& arguments,
                        const std::function<absl::Status(const Remote&)>& command) {
  absl::TimeZone timezone = absl::LocalTimeZone();
  if (!arguments.timezone.empty() && !absl::LoadTimeZone(arguments.timezone, &timezone)) {
    return absl::InvalidArgumentError("--timezone: \"" + arguments.timezone +
                                      "\" is no time zone; write it as Europe/Berlin");
  }
  SilenceGrpcLog();
  GRIDLEVEL_TRY_ASSIGN(const OperatorClient controller, OperatorClient::Open(arguments.endpoint));
  const Remote remote{.endpoint = arguments.endpoint,
                      .controller = controller,
                      .zone = arguments.zone,
                      .timezone = timezone,
                      .json = arguments.json};
  return ExplainFailure(command(remote), remote.endpoint);
}

std::string OverloadText(const Remote& remote, const v1::Overload& overload) {
  return WattsText(Watts(overload.excess_watts())) + " over the capacity at " +
         remote.Text(overload.time());
}

}  // namespace gridlevel::cli
