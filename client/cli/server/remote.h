// What every command that talks to a controller has in common.

#ifndef GRIDLEVEL_CLIENT_CLI_SERVER_REMOTE_H_
#define GRIDLEVEL_CLIENT_CLI_SERVER_REMOTE_H_

#include <string>

#include "client/cli/input.h"
#include "client/cli/terminal.h"
#include "client/remote/controller.h"

namespace gridlevel::cli {

struct Remote {
  // In the user's time zone: "Fri 2027-01-08 07:00", with seconds only where there are any.
  std::string Text(absl::Time time) const;
  std::string Text(const google::protobuf::Timestamp& time) const;

  // One line, with the API's own field names. Integers are numbers, and enums lose their prefix:
  // STATE_RUNNING is "running".
  std::string Json(const google::protobuf::Message& message) const;
  void PrintJson(const google::protobuf::Message& message) const;

  absl::StatusOr<absl::Time> Now() const;

  Endpoint endpoint;
  Controller controller;
  std::string zone;
  absl::TimeZone timezone;
  bool json = false;
};

// "running" for STATE_RUNNING.
std::string EnumText(const google::protobuf::EnumDescriptor* type, int value);

std::string WattsText(int64_t watts);
std::string OverloadText(const Remote& remote, const v1::Overload& overload);

// The nearest integer, or one so large that the controller refuses it.
int64_t Whole(double value);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_SERVER_REMOTE_H_
