#include "proto/json/json.h"

#include <google/protobuf/any.pb.h>
#include <google/protobuf/util/json_util.h>

#include <charconv>
#include <map>
#include <memory>
#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/strip.h"
#include "core/text/quantities.h"
#include "proto/convert.h"

namespace gridlevel {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using Json = nlohmann::ordered_json;

// In place of an index, for a field that is not repeated.
constexpr int kSingular = -1;

Json MessageToJson(const Message& message, const JsonOptions& options);

// By way of the wire format, since the message may be a dynamic one of the same type.
template <typename WellKnown>
WellKnown As(const Message& message) {
  WellKnown copy;
  copy.ParseFromString(message.SerializeAsString());
  return copy;
}

// So that 0.1f prints as 0.1, and not as 0.10000000149011612.
double WithSameDigits(float value) {
  char digits[32];
  const char* end = std::to_chars(std::begin(digits), std::end(digits), value).ptr;
  double widened = value;
  std::from_chars(digits, end, widened);
  return widened;
}

// The switch has no default, so that the compiler finds a type that is missing.
Json ElementToJson(const Message& message, const FieldDescriptor* field, int index,
                   const JsonOptions& options) {
  using google::protobuf::Reflection;
  const Reflection& reflection = *message.GetReflection();
  const auto read = [&](auto singular, auto repeated) {
    return index == kSingular ? (reflection.*singular)(message, field)
                              : (reflection.*repeated)(message, field, index);
  };
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT32:
      return read(&Reflection::GetInt32, &Reflection::GetRepeatedInt32);
    case FieldDescriptor::CPPTYPE_INT64:
      return read(&Reflection::GetInt64, &Reflection::GetRepeatedInt64);
    case FieldDescriptor::CPPTYPE_UINT32:
      return read(&Reflection::GetUInt32, &Reflection::GetRepeatedUInt32);
    case FieldDescriptor::CPPTYPE_UINT64:
      return read(&Reflection::GetUInt64, &Reflection::GetRepeatedUInt64);
    case FieldDescriptor::CPPTYPE_FLOAT:
      return WithSameDigits(read(&Reflection::GetFloat, &Reflection::GetRepeatedFloat));
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return read(&Reflection::GetDouble, &Reflection::GetRepeatedDouble);
    case FieldDescriptor::CPPTYPE_BOOL:
      return read(&Reflection::GetBool, &Reflection::GetRepeatedBool);
    case FieldDescriptor::CPPTYPE_STRING: {
      const std::string text = read(&Reflection::GetString, &Reflection::GetRepeatedString);
      return field->type() == FieldDescriptor::TYPE_BYTES ? absl::Base64Escape(text) : text;
    }
    case FieldDescriptor::CPPTYPE_ENUM:
      if (field->enum_type()->full_name() == "google.protobuf.NullValue") return nullptr;
      return EnumText(field->enum_type(),
                      read(&Reflection::GetEnumValue, &Reflection::GetRepeatedEnumValue));
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return MessageToJson(index == kSingular
                               ? reflection.GetMessage(message, field)
                               : reflection.GetRepeatedMessage(message, field, index),
                           options);
  }
  return nullptr;
}

Json MapToJson(const Message& message, const FieldDescriptor* field, const JsonOptions& options) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const Descriptor& entry_type = *field->message_type();
  std::map<std::string, Json> sorted;  // Protobuf's own order differs from run to run.
  for (int i = 0; i < reflection.FieldSize(message, field); ++i) {
    const Message& entry = reflection.GetRepeatedMessage(message, field, i);
    const Json key = ElementToJson(entry, entry_type.map_key(), kSingular, options);
    const std::string key_text = key.is_string() ? key.get<std::string>() : key.dump();
    sorted[key_text] = ElementToJson(entry, entry_type.map_value(), kSingular, options);
  }
  return sorted;
}

Json FieldToJson(const Message& message, const FieldDescriptor* field, const JsonOptions& options) {
  if (field->is_map()) return MapToJson(message, field, options);
  if (!field->is_repeated()) return ElementToJson(message, field, kSingular, options);
  Json list = Json::array();
  for (int i = 0; i < message.GetReflection()->FieldSize(message, field); ++i) {
    list.push_back(ElementToJson(message, field, i, options));
  }
  return list;
}

Json FieldsToJson(const Message& message, const JsonOptions& options) {
  Json object = Json::object();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (field->has_presence() && !message.GetReflection()->HasField(message, field)) continue;
    if (field->name() == options.omitted_field) continue;
    object[field->name()] = FieldToJson(message, field, options);
  }
  return object;
}

// Null if this program does not know the type, or the bytes are not of it.
std::unique_ptr<Message> Unpack(const google::protobuf::Any& any) {
  const std::string name = any.type_url().substr(any.type_url().rfind('/') + 1);
  const Descriptor* type =
      google::protobuf::DescriptorPool::generated_pool()->FindMessageTypeByName(name);
  if (type == nullptr) return nullptr;
  std::unique_ptr<Message> message(
      google::protobuf::MessageFactory::generated_factory()->GetPrototype(type)->New());
  return message->ParseFromString(any.value()) ? std::move(message) : nullptr;
}

Json AnyToJson(const google::protobuf::Any& any, const JsonOptions& options) {
  const std::unique_ptr<Message> message = Unpack(any);
  Json object;
  object["@type"] = any.type_url();
  object["value"] =
      message != nullptr ? MessageToJson(*message, options) : Json(absl::Base64Escape(any.value()));
  return object;
}

// Null for what protobuf cannot print, such as a Value that holds nothing.
Json StandardJson(const Message& message) {
  std::string text;
  if (!google::protobuf::util::MessageToJsonString(message, &text).ok()) return nullptr;
  // This kind of object sorts its keys.
  const auto parsed = nlohmann::json::parse(text, /*cb=*/nullptr, /*allow_exceptions=*/false);
  return parsed.is_discarded() ? Json(nullptr) : Json(parsed);
}

Json MessageToJson(const Message& message, const JsonOptions& options) {
  const Descriptor& type = *message.GetDescriptor();
  if (type.file()->name() == "google/protobuf/wrappers.proto") {
    return FieldToJson(message, type.FindFieldByName("value"), options);
  }
  switch (type.well_known_type()) {
    case Descriptor::WELLKNOWNTYPE_TIMESTAMP:
      return TimeText(FromProto(As<google::protobuf::Timestamp>(message)), options.timezone);
    case Descriptor::WELLKNOWNTYPE_DURATION:
      return absl::ToDoubleSeconds(FromProto(As<google::protobuf::Duration>(message)));
    case Descriptor::WELLKNOWNTYPE_ANY:
      return AnyToJson(As<google::protobuf::Any>(message), options);
    case Descriptor::WELLKNOWNTYPE_FIELDMASK:
    case Descriptor::WELLKNOWNTYPE_LISTVALUE:
    case Descriptor::WELLKNOWNTYPE_STRUCT:
    case Descriptor::WELLKNOWNTYPE_VALUE:
      return StandardJson(message);
    default:
      return FieldsToJson(message, options);
  }
}

}  // namespace

std::string ToJson(const Message& message, const JsonOptions& options) {
  return MessageToJson(message, options).dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string EnumText(const google::protobuf::EnumDescriptor* type, int value) {
  const google::protobuf::EnumValueDescriptor* named = type->FindValueByNumber(value);
  if (named == nullptr) return std::to_string(value);
  absl::string_view prefix = type->value(0)->name();
  if (!absl::ConsumeSuffix(&prefix, "UNSPECIFIED")) prefix = "";
  return absl::AsciiStrToLower(absl::StripPrefix(named->name(), prefix));
}

}  // namespace gridlevel
