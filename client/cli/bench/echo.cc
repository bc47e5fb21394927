#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <iostream>

#include "client/cli/bench/measurements.h"
#include "gridlevel/v1/meter.grpc.pb.h"

namespace gridlevel::bench {
namespace {

// Answers each message with bookings of the size that a controller sends.
class EchoStream : public grpc::ServerBidiReactor<v1::ConnectRequest, v1::ConnectResponse> {
 public:
  EchoStream() { StartRead(&request_); }

  void OnReadDone(bool ok) override {
    if (!ok) return Finish(grpc::Status::OK);
    response_.Clear();
    response_.set_zone(request_.zone());
    for (const v1::Command& command : request_.commands()) {
      const v1::PowerRequest& asked = command.submit().request();
      v1::Answer* answer = response_.add_updates()->mutable_answer();
      answer->set_tag(command.tag());
      v1::Booking* booking = answer->mutable_booking();
      booking->set_meter_id(asked.meter_id());
      booking->set_request_id(asked.request_id());
      booking->set_state(v1::STATE_SCHEDULED);
      *booking->mutable_start() = asked.release();
      *booking->mutable_end() = asked.deadline();
      booking->set_sequence(command.tag());
    }
    StartWrite(&response_);
  }
  void OnWriteDone(bool ok) override { ok ? StartRead(&request_) : Finish(grpc::Status::OK); }
  void OnDone() override { delete this; }

 private:
  v1::ConnectRequest request_;
  v1::ConnectResponse response_;
};

class EchoService : public v1::MeterService::CallbackService {
  grpc::ServerBidiReactor<v1::ConnectRequest, v1::ConnectResponse>* Connect(
      grpc::CallbackServerContext*) override {
    return new EchoStream;
  }
};

}  // namespace

absl::Status ServeEcho() {
  EchoService service;
  int port = 0;
  const auto server = grpc::ServerBuilder()
                          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                          .AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0)
                          .RegisterService(&service)
                          .BuildAndStart();
  if (server == nullptr) return absl::UnavailableError("cannot listen on loopback");
  std::cout << "echo ready grpc=127.0.0.1:" << port << '\n' << std::flush;
  server->Wait();
  return absl::OkStatus();
}

}  // namespace gridlevel::bench
