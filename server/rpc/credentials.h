// TLS for the server, and for its calls to other replicas.

#ifndef GRIDLEVEL_SERVER_RPC_CREDENTIALS_H_
#define GRIDLEVEL_SERVER_RPC_CREDENTIALS_H_

#include <memory>

#include "absl/status/status.h"
#include "server/config/config.h"

namespace grpc {
class ChannelCredentials;
class ServerCredentials;
}  // namespace grpc

namespace gridlevel {

// gRPC would start with files that it cannot use, and then fail every handshake.
absl::Status CheckTlsFiles(const Config& config);

// The server reads its certificate, key and client authority again every second.
std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(const Config& config);
std::shared_ptr<grpc::ChannelCredentials> MakePeerCredentials(const Config& config);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_CREDENTIALS_H_
