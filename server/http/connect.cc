#include "server/http/connect.h"

#include <google/protobuf/util/json_util.h>
#include <httplib.h>

#include <nlohmann/json.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/model/status_macros.h"
#include "gridlevel/v1/meter.pb.h"
#include "server/http/call_guard.h"

namespace gridlevel {
namespace {

namespace protobuf = google::protobuf;

constexpr char kJsonType[] = "application/json";
constexpr char kProtoType[] = "application/proto";
// Short of the time that the port allows, so that the client gets an error and not a hang-up.
constexpr absl::Duration kLongestCall = absl::Seconds(55);
// A parser's complaint quotes the input.
constexpr size_t kLongestComplaint = 300;

struct ConnectCode {
  const char* name;
  int http_status;
};
// In the order of absl::StatusCode.
constexpr ConnectCode kConnectCodes[] = {{"ok", 200},
                                         {"canceled", 499},
                                         {"unknown", 500},
                                         {"invalid_argument", 400},
                                         {"deadline_exceeded", 504},
                                         {"not_found", 404},
                                         {"already_exists", 409},
                                         {"permission_denied", 403},
                                         {"resource_exhausted", 429},
                                         {"failed_precondition", 400},
                                         {"aborted", 409},
                                         {"out_of_range", 400},
                                         {"unimplemented", 501},
                                         {"internal", 500},
                                         {"unavailable", 503},
                                         {"data_loss", 500},
                                         {"unauthenticated", 401}};

HttpReply ErrorReply(const absl::Status& status, std::optional<int> http_status = std::nullopt) {
  const ConnectCode& code = kConnectCodes[static_cast<size_t>(status.code())];
  const nlohmann::json error = {{"code", code.name}, {"message", std::string(status.message())}};
  HttpReply reply{http_status.value_or(code.http_status), kJsonType,
                  error.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n"};
  if (absl::IsUnauthenticated(status)) reply.headers["WWW-Authenticate"] = "Bearer";
  return reply;
}

// Only of the public package: the replicas' own service stays on gRPC.
const UnaryCalls::Method* MethodAt(const std::string& path) {
  const protobuf::FileDescriptor* api = v1::SubmitRequest::descriptor()->file();
  const size_t slash = path.rfind('/');
  if (!path.starts_with("/" + api->package() + ".") || slash == 0) return nullptr;
  const auto* service = api->pool()->FindServiceByName(path.substr(1, slash - 1));
  return service == nullptr ? nullptr : service->FindMethodByName(path.substr(slash + 1));
}

std::string MediaTypeOf(const HttpPost& post) {
  const std::string header = post.Header("content-type").value_or("");
  return absl::AsciiStrToLower(absl::StripAsciiWhitespace(header.substr(0, header.find(';'))));
}

absl::Status CheckProtocolHeaders(const HttpPost& post) {
  if (post.Header("connect-protocol-version").value_or("1") != "1")
    return absl::InvalidArgumentError("Connect-Protocol-Version must be 1");
  if (post.Header("content-encoding").value_or("identity") != "identity")
    return absl::UnimplementedError(
        "the body must not be compressed; the only encoding is identity");
  return absl::OkStatus();
}

absl::StatusOr<absl::Duration> TimeoutOf(const HttpPost& post) {
  const std::optional<std::string> header = post.Header("connect-timeout-ms");
  if (!header) return kLongestCall;
  int64_t milliseconds = 0;
  if (!absl::SimpleAtoi(*header, &milliseconds) || milliseconds <= 0)
    return absl::InvalidArgumentError("Connect-Timeout-Ms must be a positive whole number");
  return std::min(absl::Milliseconds(milliseconds), kLongestCall);
}

std::unique_ptr<protobuf::Message> NewMessage(const protobuf::Descriptor* type) {
  return std::unique_ptr<protobuf::Message>(
      protobuf::MessageFactory::generated_factory()->GetPrototype(type)->New());
}

// A field that is not known is an error in JSON, since it is most likely misspelt.
absl::StatusOr<std::string> Decode(const protobuf::Descriptor* type, bool is_json,
                                   const std::string& body) {
  const std::unique_ptr<protobuf::Message> request = NewMessage(type);
  if (!is_json) {
    if (request->ParseFromString(body)) return body;
    return absl::InvalidArgumentError("the body is not a serialized " + type->name());
  }
  if (absl::StripAsciiWhitespace(body).empty())
    return absl::InvalidArgumentError("the body is empty; a request without fields is {}");
  const protobuf::util::Status parsed = protobuf::util::JsonStringToMessage(body, request.get());
  if (parsed.ok()) return request->SerializeAsString();
  const std::string complaint = parsed.message().ToString().substr(0, kLongestComplaint);
  return absl::InvalidArgumentError(absl::StrCat("the body is not a ", type->name(), " in JSON: ",
                                                 absl::StrReplaceAll(complaint, {{"\n", " "}})));
}

HttpReply Encode(const protobuf::Descriptor* type, bool is_json, const std::string& bytes) {
  if (!is_json) return {200, kProtoType, bytes};
  const std::unique_ptr<protobuf::Message> response = NewMessage(type);
  std::string json;
  if (!response->ParseFromString(bytes) ||
      !protobuf::util::MessageToJsonString(*response, &json).ok())
    return ErrorReply(absl::InternalError("the response cannot be written as JSON"));
  return {200, kJsonType, json + "\n"};
}

class ConnectHandler final : public PostHandler {
 public:
  ConnectHandler(const Config& config, const UnaryCalls& calls) : config_(config), calls_(calls) {}

  size_t max_body_bytes() const override { return kMaxMessageBytes; }

  std::optional<HttpReply> Refuse(const HttpPost& head) const override {
    const UnaryCalls::Method* method = MethodAt(head.path);
    if (method == nullptr) {
      HttpReply reply = ErrorReply(
          absl::UnimplementedError(
              "there is no such call; a path looks like /gridlevel.v1.MeterService/Submit"),
          404);
      if (head.path.starts_with("/gridlevel.")) return reply;
      reply.status = 405;
      reply.headers["Allow"] = "GET, HEAD";
      return reply;
    }
    absl::Status checked = GuardCall(config_, head);
    if (checked.ok() && (method->client_streaming() || method->server_streaming()))
      checked = absl::UnimplementedError(method->name() + " is a stream, which needs gRPC");
    // These are also types that no page can send to another site without its leave.
    if (const std::string type = MediaTypeOf(head);
        checked.ok() && type != kJsonType && type != kProtoType) {
      HttpReply reply =
          Failure(head, absl::InvalidArgumentError(
                            "the Content-Type must be application/json or application/proto"));
      reply.status = 415;
      reply.headers["Accept-Post"] = absl::StrCat(kJsonType, ", ", kProtoType);
      return reply;
    }
    checked.Update(CheckProtocolHeaders(head));
    checked.Update(Identify(head).status());
    return checked.ok() ? std::nullopt : std::optional(Failure(head, checked));
  }

  HttpReply Failure(const HttpPost& head, const absl::Status& why) const override {
    if (const UnaryCalls::Method* method = MethodAt(head.path)) calls_.CountRefusal(*method, why);
    return ErrorReply(why);
  }

  void Answer(const HttpPost& post, Done done) const override {
    const absl::Status started = StartCall(*MethodAt(post.path), post, done);
    if (!started.ok()) done(Failure(post, started));
  }

 private:
  absl::StatusOr<std::string> Identify(const HttpPost& post) const {
    return calls_.Identify({post.Header("authorization"), post.certificate_uris});
  }

  absl::Status StartCall(const UnaryCalls::Method& method, const HttpPost& post,
                         const Done& done) const {
    const bool is_json = MediaTypeOf(post) == kJsonType;
    GRIDLEVEL_TRY_ASSIGN(const std::string identity, Identify(post));
    GRIDLEVEL_TRY_ASSIGN(const absl::Duration timeout, TimeoutOf(post));
    GRIDLEVEL_TRY_ASSIGN(const std::string request,
                         Decode(method.input_type(), is_json, post.body));
    calls_.Call(
        method, identity, request, timeout,
        [type = method.output_type(), is_json, done](const absl::StatusOr<std::string>& response) {
          done(response.ok() ? Encode(type, is_json, *response) : ErrorReply(response.status()));
        });
    return absl::OkStatus();
  }

  const Config& config_;
  const UnaryCalls& calls_;
};

}  // namespace

std::unique_ptr<PostHandler> MakeConnectHandler(const Config& config, const UnaryCalls& calls) {
  return std::make_unique<ConnectHandler>(config, calls);
}

void AddCallHint(httplib::Server& server) {
  server.Get(R"(/gridlevel\.v1\.\w{1,64}/\w{1,64})", [](const httplib::Request&,
                                                        httplib::Response& response) {
    response.status = 405;
    response.set_header("Allow", "POST");
    response.set_content(
        ErrorReply(absl::UnimplementedError("a call is a POST, with a JSON body")).body, kJsonType);
  });
}

}  // namespace gridlevel
