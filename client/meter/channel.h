// A gRPC channel to a controller.

#ifndef GRIDLEVEL_CLIENT_METER_CHANNEL_H_
#define GRIDLEVEL_CLIENT_METER_CHANNEL_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/meter/endpoint.h"

namespace grpc {
class ChannelInterface;
class ClientContext;
class Status;
}  // namespace grpc

namespace gridlevel {

class Channel {
 public:
  // Reads the credentials, but does not connect yet. Channels never share a connection.
  static absl::StatusOr<Channel> Open(const Endpoint& endpoint);

  const std::shared_ptr<grpc::ChannelInterface>& get() const { return channel_; }

  // Adds the token, if there is one, to a call.
  void Authorize(grpc::ClientContext& context) const;

 private:
  std::shared_ptr<grpc::ChannelInterface> channel_;
  std::string token_;
};

absl::Status FromGrpc(const grpc::Status& status);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CLIENT_METER_CHANNEL_H_
