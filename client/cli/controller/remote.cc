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
  const LimitName limit = FromProto(overload.limit());
  std::string name = limit == LimitName() ? "the capacity" : LimitText(limit);
  if (limit.of_meter) name += " (" + overload.limit().meter_id() + ")";
  return Printable(WattsText(Watts(overload.excess_watts())) + " over " + name + " at " +
                   remote.Text(overload.time()));
}

void PrintEffects(const Remote& remote, int64_t moved,
                  const google::protobuf::RepeatedPtrField<std::string>& notes,
                  const v1::Zone& zone) {
  std::cout << ". Starts moved: " << moved << ".\n";
  for (const std::string& note : notes) std::cout << "Note: " << Printable(note) << ".\n";
  if (zone.status().has_overload()) {
    std::cout << "Overload: what was already promised is "
              << OverloadText(remote, zone.status().overload()) << ".\n";
  }
}

}  // namespace gridlevel::cli
