#include "client/cli/server/remote.h"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "client/cli/server/commands.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"
#include "proto/convert.h"

namespace gridlevel::cli {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using JsonValue = nlohmann::ordered_json;

JsonValue ToJson(const Message& message, absl::TimeZone timezone);

JsonValue FieldToJson(const Message& message, const FieldDescriptor* field,
                      absl::TimeZone timezone) {
  const google::protobuf::Reflection& read = *message.GetReflection();
  if (field->is_repeated()) {  // Responses repeat nothing but messages.
    JsonValue list = JsonValue::array();
    for (int i = 0; i < read.FieldSize(message, field); ++i) {
      list.push_back(ToJson(read.GetRepeatedMessage(message, field, i), timezone));
    }
    return list;
  }
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT64:
      return read.GetInt64(message, field);
    case FieldDescriptor::CPPTYPE_UINT64:
      return read.GetUInt64(message, field);
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return read.GetDouble(message, field);
    case FieldDescriptor::CPPTYPE_BOOL:
      return read.GetBool(message, field);
    case FieldDescriptor::CPPTYPE_STRING:
      return read.GetString(message, field);
    case FieldDescriptor::CPPTYPE_ENUM:
      return EnumText(field->enum_type(), read.GetEnumValue(message, field));
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return ToJson(read.GetMessage(message, field), timezone);
    default:
      return nullptr;
  }
}

JsonValue ToJson(const Message& message, absl::TimeZone timezone) {
  if (const auto* time = dynamic_cast<const google::protobuf::Timestamp*>(&message)) {
    return TimeText(FromProto(*time), timezone);
  }
  if (const auto* duration = dynamic_cast<const google::protobuf::Duration*>(&message)) {
    return absl::ToDoubleSeconds(FromProto(*duration));
  }
  JsonValue object = JsonValue::object();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (field->has_presence() && !message.GetReflection()->HasField(message, field)) continue;
    if (field->name() == "next_page_token") continue;  // The commands read every page.
    object[field->name()] = FieldToJson(message, field, timezone);
  }
  return object;
}

}  // namespace

std::string Remote::Text(absl::Time time) const {
  const bool has_seconds = absl::ToUnixSeconds(time) % 60 != 0;
  return absl::FormatTime(has_seconds ? "%a %Y-%m-%d %H:%M:%S" : "%a %Y-%m-%d %H:%M", time,
                          timezone);
}

std::string Remote::Text(const google::protobuf::Timestamp& time) const {
  return Text(FromProto(time));
}

std::string Remote::Json(const Message& message) const {
  return ToJson(message, timezone).dump(-1, ' ', false, JsonValue::error_handler_t::replace);
}

void Remote::PrintJson(const Message& message) const {
  std::cout << Json(message) << '\n' << std::flush;
}

absl::StatusOr<absl::Time> Remote::Now() const {
  GRIDLEVEL_TRY_ASSIGN(const v1::Zone found, controller.GetZone(zone));
  return FromProto(found.status().now());
}

absl::Status WithRemote(const RemoteArguments& arguments,
                        const std::function<absl::Status(const Remote&)>& command) {
  Remote remote{.endpoint = arguments.endpoint,
                .zone = arguments.zone,
                .timezone = absl::LocalTimeZone(),
                .json = arguments.json};
  if (!arguments.timezone.empty() && !absl::LoadTimeZone(arguments.timezone, &remote.timezone)) {
    return absl::InvalidArgumentError("--timezone: \"" + arguments.timezone +
                                      "\" is no time zone; write it as Europe/Berlin");
  }
  SilenceGrpcLog();
  GRIDLEVEL_TRY_ASSIGN(remote.controller, Controller::Open(remote.endpoint));
  return command(remote);
}

std::string EnumText(const google::protobuf::EnumDescriptor* type, int value) {
  const google::protobuf::EnumValueDescriptor* named = type->FindValueByNumber(value);
  if (named == nullptr) return std::to_string(value);
  const size_t prefix = absl::StripSuffix(type->value(0)->name(), "UNSPECIFIED").size();
  return absl::AsciiStrToLower(named->name().substr(prefix));
}

std::string OverloadText(const Remote& remote, const v1::Overload& overload) {
  return WattsText(overload.excess_watts()) + " over the capacity at " +
         remote.Text(overload.time());
}

int64_t Whole(double value) { return std::llround(std::clamp(value, -1e18, 1e18)); }

std::string WattsText(int64_t watts) { return PowerText(static_cast<double>(watts)); }

}  // namespace gridlevel::cli
