// OCPP-J's frames, which are the same in both versions and both directions:
// [2,id,action,payload], [3,id,payload] and [4,id,code,text,details].

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_FRAME_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_FRAME_H_

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <variant>

namespace gridlevel::ocpp {

using Json = nlohmann::json;

inline constexpr size_t kMaxFrameBytes = 64 << 10;

// Each version has its own names for these.
enum class ErrorKind {
  kFraming,
  kUnknownFrameType,
  kFormat,
  kMissingField,
  kWrongType,
  kWrongValue,
  kUnknownAction,
  kUnsupportedAction
};

struct Error {
  ErrorKind kind;
  std::string text;
};

struct Call {
  std::string action;
  Json payload;
};

struct CallFrame {
  std::string id;
  Call call;
};

// The other side's answer. A malformed one counts as a failure, since it may get no error in turn.
struct AnswerFrame {
  std::string id;
  Json payload;  // Null for a failure.
};

struct BadFrame {
  std::string id;  // "-1" if none could be read.
  Error error;
};

using Frame = std::variant<CallFrame, AnswerFrame, BadFrame>;

// Forgives what chargers are known to send: stray commas, and a payload that is null or missing.
Frame ParseFrame(std::string_view text);

std::string CallText(const std::string& id, const Call& call);
std::string ResultText(const std::string& id, const Json& payload);
std::string ErrorText(const std::string& id, std::string_view code, const std::string& text);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_FRAME_H_
