#include "server/rpc/own_calls.h"

#include <grpcpp/generic/generic_stub.h>

#include "absl/strings/str_cat.h"

namespace gridlevel {
namespace {

absl::StatusOr<std::string> BytesOf(const grpc::Status& status, const grpc::ByteBuffer& message) {
  if (!status.ok())
    return absl::Status(static_cast<absl::StatusCode>(status.error_code()), status.error_message());
  grpc::Slice whole;
  if (!message.DumpToSingleSlice(&whole).ok())
    return absl::InternalError("the call had no response");
  return std::string(whole.begin(), whole.end());
}

class OwnCalls final : public UnaryCalls {
 public:
  OwnCalls(const Backend& backend, std::shared_ptr<grpc::Channel> channel)
      : backend_(backend), channel_(std::move(channel)) {}

  absl::StatusOr<std::string> Identify(const Proof& proof) const override {
    const absl::StatusOr<Caller> caller = backend_.Identify(proof);
    if (caller.ok()) return caller->identity.uri;
    return caller.status();
  }

  void CountRefusal(const Method& method, const absl::Status& why) const override {
    CallRecord(backend_.metrics, method.name().c_str()).End(why);
  }

  void Call(const Method& method, const std::string& identity, const std::string& request,
            absl::Duration timeout, Done done) const override {
    struct UnderWay {
      explicit UnderWay(std::shared_ptr<grpc::Channel> channel) : stub(std::move(channel)) {}

      grpc::GenericStub stub;
      grpc::ClientContext context;
      std::string path;
      grpc::ByteBuffer request;
      grpc::ByteBuffer response;
    };
    const auto call = std::make_shared<UnderWay>(channel_);
    call->path = absl::StrCat("/", method.service()->full_name(), "/", method.name());
    const grpc::Slice bytes(request);
    call->request = grpc::ByteBuffer(&bytes, 1);
    call->context.set_deadline(std::chrono::system_clock::now() +
                               absl::ToChronoMilliseconds(timeout));
    backend_.SpeakLocallyFor(identity, call->context);
    call->stub.UnaryCall(&call->context, call->path, {}, &call->request, &call->response,
                         [call, done = std::move(done)](const grpc::Status& status) {
                           done(BytesOf(status, call->response));
                         });
  }

 private:
  const Backend& backend_;
  const std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace

std::unique_ptr<UnaryCalls> MakeOwnCalls(const Backend& backend, grpc::Server& server) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  return std::make_unique<OwnCalls>(backend, server.InProcessChannel(arguments));
}

}  // namespace gridlevel
