#include "client/meter/channel.h"

#include <arpa/inet.h>
#include <grpcpp/client_context.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <cerrno>
#include <fstream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "proto/keepalive.h"

namespace gridlevel {
namespace {

constexpr size_t kMaxCredentialBytes = 1 << 20;
constexpr int kMaxResponseBytes = 64 << 20;

// Leaves `contents` alone if `path` is empty.
absl::Status ReadCredential(const std::string& path, std::string& contents) {
  if (path.empty()) return absl::OkStatus();
  std::ifstream file(path, std::ios::binary);
  std::string buffer(kMaxCredentialBytes, '\0');
  file.read(buffer.data(), static_cast<std::streamsize>(buffer.size()));
  if (file.good()) return absl::InvalidArgumentError(path + " is too large for a credential");
  if (!file.eof()) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot read ", path, ": ", std::generic_category().message(errno)));
  }
  if (file.gcount() == 0) return absl::InvalidArgumentError(path + " is empty");
  contents = buffer.substr(0, file.gcount());
  return absl::OkStatus();
}

absl::Status ReadPem(const std::string& path, std::string& contents) {
  absl::Status status = ReadCredential(path, contents);
  if (!status.ok() || path.empty() || absl::StrContains(contents, "-----BEGIN ")) return status;
  return absl::InvalidArgumentError(path + " is not a PEM file");
}

bool IsLocal(const std::string& address) {
  if (address.starts_with("unix:")) return true;
  const std::string host = address.substr(0, address.rfind(':'));
  in_addr ip{};
  return host == "localhost" || host == "[::1]" ||
         (inet_pton(AF_INET, host.c_str(), &ip) == 1 && ntohl(ip.s_addr) >> 24 == IN_LOOPBACKNET);
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> TlsCredentials(const Endpoint& endpoint) {
  if (endpoint.cert_file.empty() != endpoint.key_file.empty()) {
    return absl::InvalidArgumentError("a client certificate and its key must be given together");
  }
  grpc::SslCredentialsOptions options;
  absl::Status status = ReadPem(endpoint.ca_file, options.pem_root_certs);
  status.Update(ReadPem(endpoint.cert_file, options.pem_cert_chain));
  status.Update(ReadPem(endpoint.key_file, options.pem_private_key));
  if (!status.ok()) return status;
  return grpc::SslCredentials(options);
}

grpc::ChannelArguments Arguments(bool local) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveIntervalMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveTimeoutMs);
  // A meter's stream is silent for hours, and must still notice a dead connection.
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // Probing for bandwidth adds a ping and its reply to each lone answer.
  arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 1 << 20);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetMaxReceiveMessageSize(kMaxResponseBytes);
  if (local) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return arguments;
}

}  // namespace

absl::StatusOr<Channel> Channel::Open(const Endpoint& endpoint) {
  if (endpoint.address.empty() || endpoint.address.starts_with("http://") ||
      endpoint.address.starts_with("https://")) {
    return absl::InvalidArgumentError(
        absl::StrCat("the controller's address must be HOST:PORT, not \"", endpoint.address, "\""));
  }
  Channel channel;
  channel.token_ = endpoint.token;
  if (absl::Status read = ReadCredential(endpoint.token_file, channel.token_); !read.ok()) {
    return read;
  }
  absl::StripAsciiWhitespace(&channel.token_);
  // gRPC aborts the process on a header that is not printable ASCII.
  if (!std::ranges::all_of(channel.token_, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError("the token must be one word of printable ASCII");
  }

  const bool local = IsLocal(endpoint.address);
  auto credentials = grpc::InsecureChannelCredentials();
  if (endpoint.tls || !endpoint.ca_file.empty() || !endpoint.cert_file.empty() ||
      !endpoint.key_file.empty()) {
    auto tls = TlsCredentials(endpoint);
    if (!tls.ok()) return tls.status();
    credentials = *std::move(tls);
  } else if (!channel.token_.empty() && !local && !endpoint.insecure) {
    return absl::InvalidArgumentError(
        absl::StrCat("the token would travel to ", endpoint.address,
                     " unencrypted; turn on TLS, or allow it with the insecure option"));
  }
  channel.channel_ = grpc::CreateCustomChannel(endpoint.address, credentials, Arguments(local));
  return channel;
}

void Channel::Authorize(grpc::ClientContext& context) const {
  if (!token_.empty()) context.AddMetadata("authorization", "Bearer " + token_);
}

absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

}  // namespace gridlevel
