// Any message as JSON, in the form that gridlevel's programs print.
//
//   message              an object with the .proto file's field names; a field that can be unset is
//                        left out if it is, and any other is there even at its default
//   integers             numbers, at 64 bits too
//   float, double        numbers; NaN and the infinities are null
//   bytes                base64
//   enum                 as EnumText()
//   repeated, map        an array; an object in the order of its keys' text
//   Timestamp, Duration  RFC 3339; a number of seconds
//   wrappers             their value
//   Any                  {"@type": its URL, "value": its message, or base64 if that cannot be read}
//   Struct, FieldMask    as in protobuf's standard JSON
//
// Protobuf's own printer cannot give this: it quotes 64-bit integers and durations, keeps the
// enums' prefixes, and knows no time zone.

#ifndef GRIDLEVEL_PROTO_JSON_JSON_H_
#define GRIDLEVEL_PROTO_JSON_JSON_H_

#include <google/protobuf/message.h>

#include <string>

#include "absl/time/time.h"

namespace gridlevel {

struct JsonOptions {
  absl::TimeZone timezone = absl::UTCTimeZone();
  std::string omitted_field;  // Left out of every message that has a field of this name.
};

// One line. Text that is not UTF-8 gets replacement characters.
std::string ToJson(const google::protobuf::Message& message, const JsonOptions& options = {});

// "running" for STATE_RUNNING, given a first value STATE_UNSPECIFIED. The digits of an unknown
// value.
std::string EnumText(const google::protobuf::EnumDescriptor* type, int value);

}  // namespace gridlevel

#endif  // GRIDLEVEL_PROTO_JSON_JSON_H_
