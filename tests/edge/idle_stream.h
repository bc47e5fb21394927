// A meter's stream on a connection of its own, which has had one answer and then stays silent.

#ifndef GRIDLEVEL_TESTS_EDGE_IDLE_STREAM_H_
#define GRIDLEVEL_TESTS_EDGE_IDLE_STREAM_H_

#include <grpcpp/grpcpp.h>

#include "absl/time/clock.h"
#include "client/meter/channel.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {

class IdleStream {
 public:
  IdleStream(const Endpoint& endpoint, absl::Duration life)
      : stub_(v1::MeterService::NewStub(OrThrow(Channel::Open(endpoint)).get())) {
    context_.set_deadline(absl::ToChronoTime(absl::Now() + life));
    stream_ = stub_->Connect(&context_);
    stream_->Write(FromText<v1::ConnectRequest>("commands{cancel{meter_id:'m' request_id:'r'}}"));
    v1::ConnectResponse response;
    if (!stream_->Read(&response)) throw std::runtime_error(stream_->Finish().error_message());
  }

  ~IdleStream() { context_.TryCancel(); }

  absl::Status AwaitEnd() {
    for (v1::ConnectResponse response; stream_->Read(&response);) {
    }
    return FromGrpc(stream_->Finish());
  }

 private:
  std::unique_ptr<v1::MeterService::Stub> stub_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::ConnectRequest, v1::ConnectResponse>> stream_;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_EDGE_IDLE_STREAM_H_
