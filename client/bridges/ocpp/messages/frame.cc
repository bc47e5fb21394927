#include "client/bridges/ocpp/messages/frame.h"

#include <optional>

#include "absl/strings/ascii.h"

namespace gridlevel::ocpp {
namespace {

enum FrameType { kCall = 2, kResult = 3, kFailure = 4 };

constexpr char kNoId[] = "-1";
constexpr size_t kMaxFrameIdBytes = 128;  // OCPP allows 36, and not every charger keeps to that.
constexpr int kMaxDepth = 32;             // No message needs more than 9.

// Without commas that separate nothing. Nothing if the text nests too deeply.
std::optional<std::string> Tidied(std::string_view text) {
  std::string tidy;
  int depth = 0;
  bool in_string = false;
  bool escaped = false;
  for (const char next : text) {
    const char last = tidy.empty() ? '\0' : tidy.back();
    const bool awaits_value = last == '[' || last == '{' || last == ',';
    const bool closes = next == ']' || next == '}';
    if (in_string) {
      in_string = escaped || next != '"';
      escaped = !escaped && next == '\\';
    } else if (awaits_value && (next == ',' || absl::ascii_isspace(next))) {
      continue;
    } else {
      if (closes && last == ',') tidy.pop_back();
      depth += int{next == '[' || next == '{'} - int{closes};
      if (depth > kMaxDepth) return std::nullopt;
      in_string = next == '"';
    }
    tidy += next;
  }
  return tidy;
}

// The type and the id of a text that is no JSON, as a frame of their own; or else null.
Json HeadOf(std::string_view text) {
  const size_t id_ends = text.find('"', text.find('"') + 1);
  if (id_ends > 2 * kMaxFrameIdBytes) return nullptr;
  return Json::parse(std::string(text.substr(0, id_ends + 1)) + "]", nullptr,
                     /*allow_exceptions=*/false);
}

std::optional<std::string> IdIn(const Json& frame) {
  if (!frame.is_array() || frame.size() < 2 || !frame[1].is_string()) return std::nullopt;
  const auto& id = frame[1].get_ref<const std::string&>();
  return id.size() <= kMaxFrameIdBytes ? std::optional(id) : std::nullopt;
}

int TypeOf(const Json& frame) {
  for (const int type : {kCall, kResult, kFailure}) {
    if (frame.is_array() && !frame.empty() && frame[0] == type) return type;
  }
  return 0;
}

Frame Malformed(const Json& frame, ErrorKind kind, const char* text) {
  const std::string id = IdIn(frame).value_or(kNoId);
  if (TypeOf(frame) == kResult || TypeOf(frame) == kFailure) return AnswerFrame{id, nullptr};
  return BadFrame{id, {kind, text}};
}

// Null if it is no object.
Json TakePayload(Json& frame, size_t index) {
  if (index >= frame.size() || frame[index].is_null()) return Json::object();
  return frame[index].is_object() ? std::move(frame[index]) : Json();
}

std::string Dump(const Json& frame) {
  return frame.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

Frame ParseFrame(std::string_view text) {
  const std::optional<std::string> tidy = Tidied(text);
  if (!tidy) return Malformed(HeadOf(text), ErrorKind::kFormat, "the frame nests too deeply");
  Json frame = Json::parse(*tidy, nullptr, /*allow_exceptions=*/false);
  if (frame.is_discarded())
    return Malformed(HeadOf(text), ErrorKind::kFraming, "the frame is not JSON");
  const std::optional<std::string> id = IdIn(frame);
  if (!id)
    return Malformed(frame, ErrorKind::kFraming,
                     "a frame is an array that begins with a type and an id");

  const int type = TypeOf(frame);
  if (type == 0)
    return Malformed(frame, ErrorKind::kUnknownFrameType, "the frame's type is not 2, 3 or 4");
  const bool has_name = frame.size() > 2 && frame[2].is_string();
  if (type == kFailure) return AnswerFrame{*id, nullptr};
  if (type == kCall && !has_name)
    return Malformed(frame, ErrorKind::kFraming, "the call names no action");
  Json payload = TakePayload(frame, type == kCall ? 3 : 2);
  if (payload.is_null())
    return Malformed(frame, ErrorKind::kFormat, "the payload is not an object");
  if (type == kResult) return AnswerFrame{*id, std::move(payload)};
  return CallFrame{*id, {frame[2].get<std::string>(), std::move(payload)}};
}

std::string CallText(const std::string& id, const Call& call) {
  return Dump(Json::array({kCall, id, call.action, call.payload}));
}

std::string ResultText(const std::string& id, const Json& payload) {
  return Dump(Json::array({kResult, id, payload}));
}

std::string ErrorText(const std::string& id, std::string_view code, const std::string& text) {
  return Dump(Json::array({kFailure, id, code, text, Json::object()}));
}

}  // namespace gridlevel::ocpp
