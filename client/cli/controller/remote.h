// What every command that talks to a controller has in common.

#ifndef GRIDLEVEL_CLIENT_CLI_CONTROLLER_REMOTE_H_
#define GRIDLEVEL_CLIENT_CLI_CONTROLLER_REMOTE_H_

#include <string>

#include "client/cli/input.h"
#include "client/cli/terminal.h"
#include "client/operator/client.h"

namespace gridlevel::cli {

struct Remote {
  // In the user's time zone: "Fri 2027-01-08 07:00", with seconds only where there are any.
  std::string Text(absl::Time time) const;
  std::string Text(const google::protobuf::Timestamp& time) const;

  std::string Json(const google::protobuf::Message& message) const;
  void PrintJson(const google::protobuf::Message& message) const;

  absl::StatusOr<absl::Time> Now() const;

  Endpoint endpoint;
  OperatorClient controller;
  std::string zone;
  absl::TimeZone timezone;
  bool json = false;
};

std::string OverloadText(const Remote& remote, const v1::Overload& overload);

// Ends the line about a change of series or circuits, and adds its notes and any overload.
void PrintEffects(const Remote& remote, int64_t moved,
                  const google::protobuf::RepeatedPtrField<std::string>& notes,
                  const v1::Zone& zone);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_CONTROLLER_REMOTE_H_
