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

class TlsFiles;
struct TlsTexts;

absl::Status CheckTlsFiles(const Config& config);

// Null means no TLS. Each handshake uses what is then in force in `files`. Both `files` and the
// result must outlive the server.
std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(const TlsFiles* files);
std::shared_ptr<grpc::ChannelCredentials> MakePeerCredentials(const TlsTexts* texts);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_CREDENTIALS_H_
